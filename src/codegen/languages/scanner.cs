    // ---- Output, and the program.

    // A terminal with many texts, such as `number`, is described by its name.
    private static bool IsClass(Kind kind) => KindNames[(int)kind] == Descriptions[(int)kind];

    // A token's text as messages show it: short, and with escapes for invisible characters.
    private static string Show(Token token)
    {
        if (token.Text == "") return KindNames[(int)token.Kind];
        if (token.Text == " ") return "\u2423";
        var isLong = token.Text.Count(c => !char.IsLowSurrogate(c)) > 24;
        var shown = new StringBuilder();
        var count = 0;
        foreach (var c in token.Text)
        {
            if (!char.IsLowSurrogate(c) && ++count == 24 && isLong) return shown + "\u2026";
            if (c == '\n' || c == '\r' || c == '\t')
                shown.Append(c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t");
            else if (char.IsControl(c) || c >= 0x2028 && c <= 0x202E || c >= 0x2060 && c <= 0x2069)
                shown.Append(c < 0x80 ? "\\x" + ((int)c).ToString("x2") : "\\u{" + ((int)c).ToString("x") + "}");
            else
                shown.Append(c);
        }
        return shown.ToString();
    }

    private static string Describe(Node node, bool asTrace)
    {
        switch (node.Type)
        {
            case NodeType.Rule:
                return asTrace ? "Enter " + node.Name : node.Name;
            case NodeType.Token:
                return (asTrace ? "match " : IsClass(node.Token.Kind) ? node.Name + " " : "") + Show(node.Token);
            case NodeType.Skipped:
                return asTrace ? "skip " + Show(node.Token) : Show(node.Token) + " (skipped)";
            default:
                return asTrace ? "missing " + node.Name : node.Name + " (missing)";
        }
    }

    private static string Indent(int depth) => depth <= 40 ? new string(' ', 2 * depth) : $"[depth {depth}] ";

    // This is a loop, because the tree of a long list may be too deep for recursion.
    private static void Print(Node root, bool asTrace, TextWriter output)
    {
        var outer = new Stack<int>();
        var index = 0;
        for (var node = root; node != root || index < root.Children.Count;)
        {
            if (index < node.Children.Count)
            {
                node = node.Children[index];
                output.WriteLine(Indent(outer.Count) + Describe(node, asTrace));
                outer.Push(index + 1);
                index = 0;
            }
            else
            {
                index = outer.Pop();
                if (asTrace && node.Type == NodeType.Rule) output.WriteLine(Indent(outer.Count) + "Exit " + node.Name);
                node = node.Parent;
            }
        }
    }

    /// <summary>Does what the program does, and returns its exit status. The file - is the standard input.</summary>
    public static int Execute(string[] arguments, TextWriter output, TextWriter errors)
    {
        var files = arguments.Where(argument => argument != "--tree" && argument != "--trace").ToList();
        bool tree = arguments.Contains("--tree"), trace = arguments.Contains("--trace");
        var status = files.Count == 0 ? 2 : 0;
        if (files.Count == 0) errors.WriteLine("usage: @class@ [--tree] [--trace] FILE...");
        foreach (var file in files)
        {
            string text;
            try
            {
                text = file == "-" ? new StreamReader(Console.OpenStandardInput()).ReadToEnd() : File.ReadAllText(file);
            }
            catch (SystemException problem)
            {
                errors.WriteLine($"cannot read {file}: {problem.Message}");
                status = 2;
                continue;
            }
            var result = Parse(text, tree || trace);
            if (trace) result.PrintTrace(output);
            if (tree) result.PrintTree(output);
            if (files.Count > 1) output.WriteLine(file + (result.Errors.Count == 0 ? ": accepted" : ": rejected"));
            else if (result.Errors.Count == 0) output.WriteLine("accepted");
            output.Flush();
            foreach (var error in result.Errors)
            {
                errors.WriteLine($"{file}:{error.Line}:{error.Column}: {error.Message}");
                status = Math.Max(status, 1);
            }
        }
        return status;
    }

#if !NO_MAIN
    public static int Main(string[] arguments)
    {
        using (var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false)))
        using (var errors = new StreamWriter(Console.OpenStandardError(), new UTF8Encoding(false)))
            return Execute(arguments, output, errors);
    }
#endif

    // ---- The scanner: one DFA for all tokens. The longest match wins.

    private sealed class Scanner
    {
        // What a state of the DFA has matched, if that is not a token's kind.
        private const int NoMatch = -1, Skip = -2, More = -3, Stop = -4, Character = -5;
        // The DFA has a start state for each mode. Text that no token matches is read in UnknownMode.
        private const int @modes@;

        private readonly string text;
        private readonly int trimmedLength;  // without the white space at the end
        private int offset, mode = InitialMode;
        // What Scan has found.
        private Kind kind;
        private int start;
        // The last token that was handed out.
        private Token last;
        private int lastStart;
        // The line and the column of the offset `located`.
        private int located, line = 1, column = 1;
        private readonly BitArray[] visited = new BitArray[@state_count@];
@if changes
        private readonly Stack<int> savedModes = new Stack<int>();
@end
@if line_breaks
        private readonly bool adjustsLineBreaks;
@end
@if drops_last_breaks
        private readonly int endOfTokens;  // only line breaks come after it
@end

        public Scanner(string input)
        {
            if (input.Length > 0 && input[0] == '\uFEFF') input = input.Substring(1);
@if keeps_returns
            text = input;
@else
            text = input.Replace("\r\n", "\n").Replace('\r', '\n');
@end
            trimmedLength = text.TrimEnd().Length;
@if names
            // An input that has only names of terminals, such as id+id, is read as those terminals.
            var head = text.Substring(0, Math.Min(text.Length, 16384));
            if (ClassNames.Any(name => head.Contains(name)))
            {
                mode = NamesMode;
                while (mode == NamesMode && Scan())
                {
                    if (kind == Kind.Unknown) mode = InitialMode;
                }
                Rewind();
            }
@end
@if line_breaks
            // Editors add and drop line breaks at the ends of a file, so those are made to fit the grammar.
@if user_scanner
            adjustsLineBreaks = !text.Contains("\n");
@else
            adjustsLineBreaks = mode == InitialMode;
@end
@end
@if drops_last_breaks
            while (Scan())
            {
                if (!IsLineBreak()) endOfTokens = offset;
            }
            Rewind();
@end
        }
@if names drops_last_breaks

        private void Rewind()
        {
            offset = 0;
            Array.Clear(visited, 0, visited.Length);
        }
@end
@if drops_first_breaks drops_last_breaks

        private bool IsLineBreak() => kind == @line_break@ && text.Substring(start, offset - start).Trim() == "";
@end

        public Token Next()
        {
            var isFound = Scan();
@if drops_first_breaks
            while (isFound && adjustsLineBreaks && last == null && IsLineBreak()) isFound = Scan();
@end
@if drops_last_breaks
            if (adjustsLineBreaks && start >= endOfTokens) isFound = false;
@end
            if (isFound) return MakeToken(kind, start, offset);
            var lastEnd = last == null ? 0 : lastStart + last.Text.Length;
@if adds_last_break
            if (adjustsLineBreaks && last != null && last.Kind != @line_break@)
                return MakeToken(@line_break@, lastEnd, lastEnd);
@end
            // An error at the end belongs just after the last token.
            var end = Math.Max(lastStart, Math.Min(lastEnd, trimmedLength));
            return MakeToken(Kind.EndOfInput, end, end);
        }

        private Token MakeToken(Kind found, int from, int to)
        {
            for (; located < from; located++)
            {
                if (text[located] == '\n') line++;
                if (!char.IsLowSurrogate(text[located])) column = text[located] == '\n' ? 1 : column + 1;
            }
            lastStart = from;
            return last = new Token { Kind = found, Text = text.Substring(from, to - from), Line = line, Column = column };
        }

        // Returns false at the end of the input.
        private bool Scan()
        {
            start = offset;
@if changes
            var emptyMatches = 0;
@end
            while (offset < text.Length)
            {
                int before = offset, entry = LongestMatch(mode);
@if changes
                ChangeMode(FirstChanges[entry]);
                emptyMatches = offset == before ? emptyMatches + 1 : 0;
                if (offset == before && (FirstChanges[entry] == 0 || emptyMatches > 50))
                    entry = LongestMatch(UnknownMode);
@else
                if (offset == before) entry = LongestMatch(UnknownMode);
@end
                var match = Matches[entry];
@if returns_characters
                if (match == Character) match = (int)KindOfCharacter(CodeAt(start));
@end
                if (match == Skip) start = offset;
                if (match == Skip || match == More) continue;
                kind = match == Stop ? Kind.EndOfInput : (Kind)match;
                if (match != Stop && !IsEndMarker()) return true;
                offset = text.Length;
@if user_scanner
                mode = UnknownMode;
@end
                return false;
            }
@if user_scanner
            var isError = AtEnd[mode] + (start < offset ? 1 : 0) >= 2;
            mode = UnknownMode;
            kind = Kind.Unknown;
            return isError;
@else
            return false;
@end
        }

        // Moves over the longest match, and returns its entry in the table of matches, or 0.
        // A long attempt stops where an earlier one has failed, so that many unclosed comments take linear time.
        private int LongestMatch(int inMode)
        {
            int from = offset, best = 0;
@if boundaries
            var state = StartStates[3 * inMode + (from > 0 ? Neighbour(from - 1) : 0)];
@else
            var state = StartStates[inMode];
@end
            for (var at = from; state != 0;)
            {
@if boundaries
                var entry = 4 * state + Neighbour(at);
@else
                var entry = state;
@end
                if (Matches[entry] != NoMatch)
                {
                    best = entry;
                    offset = at;
                }
                else if (at - from > 32)
                {
                    if (visited[state] == null) visited[state] = new BitArray(text.Length + 1);
                    if (visited[state][at]) break;
                    visited[state][at] = true;
                }
                if (at == text.Length) break;
                var code = CodeAt(at);
                state = NextStates[state * @class_count@ + ClassOf(code)];
                at += code > 0xFFFF ? 2 : 1;
            }
            return best;
        }

        private int CodeAt(int at) => char.IsSurrogatePair(text, at) ? char.ConvertToUtf32(text, at) : text[at];

        private static int ClassOf(int code)
        {
            if (code < 0x80) return AsciiClasses[code];
            var index = Array.BinarySearch(RangeStarts, code);
            return RangeClasses[index >= 0 ? index : ~index - 1];
        }

        // An input may end with a marker such as $, if no token matches that.
        private bool IsEndMarker()
        {
@if end_word
            if (offset == trimmedLength && IsRest(@end_word@)) return true;
@end
            return kind == Kind.Unknown && EndMarkers.Any(IsRest);
        }

        private bool IsRest(string rest) =>
            start + rest.Length == trimmedLength && text.Substring(start, rest.Length) == rest;
@if boundaries

        // What ^, $ and \b see at an offset: a line break, a part of a word, something else, or the end.
        private int Neighbour(int at)
        {
            if (at == text.Length) return 3;
            var c = text[at];
            return c == '\n' ? 0 : c >= 0x80 || c == '_' || char.IsLetterOrDigit(c) ? 1 : 2;
        }
@end
@if changes

        private void ChangeMode(int first)
        {
            for (var i = first; Changes[i] != 0; i += 2)
            {
                if (Changes[i] == 2) savedModes.Push(mode);
                mode = Changes[i] == 3 && savedModes.Count > 0 ? savedModes.Pop() : Changes[i + 1];
            }
        }
@end
@if returns_characters

        private static Kind KindOfCharacter(int code)
        {
            switch (code)
            {
@each characters
                case @code@: return @kind@;
@end
                default: return Kind.Unknown;
            }
        }
@end

        // ---- The tables.

        private static readonly string[] EndMarkers = { @end_markers@ };
@if names
        private static readonly string[] ClassNames = { @class_names@ };
@end
@if changes
        // A change is 1 (begin), 2 (push) or 3 (pop), and a mode. A list of changes ends with 0.
        private static readonly int[] Changes = { @change_lists@ };
        private static readonly int[] FirstChanges = { @first_changes@ };
@end
@if user_scanner
        // By mode, the end of the input is an error: 0 never, 1 inside a token, 2 always.
        private static readonly int[] AtEnd = { @at_end@ };
@end
        private static readonly int[] StartStates = { @start_states@ };
        private static readonly int[] Matches = { @matches@ };
        // A row for each state, and a column for each class of characters. State 0 is the dead state.
        private static readonly int[] NextStates = { @next_states@ };
        private static readonly int[] AsciiClasses = { @ascii_classes@ };
        // The other characters are in ranges of one class each.
        private static readonly int[] RangeStarts = { @range_starts@ };
        private static readonly int[] RangeClasses = { @range_classes@ };
    }

    private static readonly string[] KindNames = { @kind_names@ };
    private static readonly string[] Descriptions = { @kind_descriptions@ };
    private static readonly string[] RuleNames = { @rule_names@ };
@if sets

    private static HashSet<Kind> Kinds(params Kind[] kinds) => new HashSet<Kind>(kinds);

@each sets
    private static readonly HashSet<Kind> @name@ = Kinds(@members@);
@end
@end
@if checks

@each places
    private static readonly Followers @name@ =
@if anchor
        new Followers { Next = @next@, MayEnd = @may_end@, Anchors = @anchors@ };
@else
        new Followers { Next = @next@, MayEnd = @may_end@ };
@end
@end

    private static readonly Nonterminal[] Nonterminals =
    {
@each nonterminals
        new Nonterminal { First = @first@, Follow = @follow@, IsNullable = @is_nullable@, IsBracket = @is_bracket@ },
@end
    };
@end
}
