    // ---- Output, and the program.

    private static String nameOf(Kind kind) {
        return KIND_NAMES[kind.ordinal()];
    }

    /** A terminal with many texts, such as `number`, is described by its name. */
    private static boolean isClass(Kind kind) {
        return nameOf(kind).equals(DESCRIPTIONS[kind.ordinal()]);
    }

    /** A token's text as messages show it: short, and with escapes for invisible characters. */
    private static String show(Token token) {
        if (token.text.isEmpty()) return nameOf(token.kind);
        if (token.text.equals(" ")) return "\u2423";
        int[] codes = token.text.codePoints().limit(25).toArray();
        StringBuilder shown = new StringBuilder();
        for (int c : codes.length > 24 ? Arrays.copyOf(codes, 23) : codes) {
            if (c == '\n' || c == '\r' || c == '\t') {
                shown.append(c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t");
            } else if (Character.isISOControl(c) || c >= 0x2028 && c <= 0x202E || c >= 0x2060 && c <= 0x2069) {
                shown.append(String.format(c < 0x80 ? "\\x%02x" : "\\u{%x}", c));
            } else {
                shown.appendCodePoint(c);
            }
        }
        return shown + (codes.length > 24 ? "\u2026" : "");
    }

    private static String describe(Node node, boolean asTrace) {
        switch (node.type) {
            case RULE:
                return asTrace ? "Enter " + node.name : node.name;
            case TOKEN:
                return (asTrace ? "match " : isClass(node.token.kind) ? node.name + " " : "") + show(node.token);
            case SKIPPED:
                return asTrace ? "skip " + show(node.token) : show(node.token) + " (skipped)";
            default:
                return asTrace ? "missing " + node.name : node.name + " (missing)";
        }
    }

    private static String indent(int depth) {
        return depth <= 40 ? String.join("", Collections.nCopies(depth, "  ")) : "[depth " + depth + "] ";
    }

    /** This is a loop, because the tree of a long list may be too deep for recursion. */
    private static void print(Node root, boolean asTrace, PrintStream out) {
        Deque<Iterator<Node>> outer = new ArrayDeque<>();
        Iterator<Node> children = root.children.iterator();
        for (Node node = root; node != root || children.hasNext();) {
            if (children.hasNext()) {
                node = children.next();
                out.println(indent(outer.size()) + describe(node, asTrace));
                outer.push(children);
                children = node.children.iterator();
            } else {
                children = outer.pop();
                if (asTrace && node.rule != null) out.println(indent(outer.size()) + "Exit " + node.name);
                node = node.parent;
            }
        }
    }

    /** The path - is the standard input. */
    private static String readFile(String path) throws IOException {
        try (InputStream in = path.equals("-") ? System.in : new FileInputStream(path)) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            byte[] buffer = new byte[1 << 16];
            for (int count; (count = in.read(buffer)) > 0;) bytes.write(buffer, 0, count);
            return new String(bytes.toByteArray(), StandardCharsets.UTF_8);
        }
    }

    /** Does what the program does, and returns its exit status. */
    public static int execute(String[] arguments, PrintStream out, PrintStream err) {
        List<String> files = new ArrayList<>(Arrays.asList(arguments));
        boolean tree = files.removeIf("--tree"::equals), trace = files.removeIf("--trace"::equals);
        int status = files.isEmpty() ? 2 : 0;
        if (files.isEmpty()) err.println("usage: java @class@ [--tree] [--trace] FILE...");
        for (String file : files) {
            try {
                Result result = parse(readFile(file), tree || trace);
                if (trace) result.printTrace(out);
                if (tree) result.printTree(out);
                if (files.size() > 1) out.println(file + (result.errors.isEmpty() ? ": accepted" : ": rejected"));
                else if (result.errors.isEmpty()) out.println("accepted");
                out.flush();
                for (SyntaxError error : result.errors) {
                    err.println(file + ":" + error.line + ":" + error.column + ": " + error.message);
                    status = Math.max(status, 1);
                }
            } catch (IOException problem) {
                err.println("cannot read " + problem.getMessage());
                status = 2;
            }
        }
        return status;
    }

    public static void main(String[] arguments) throws IOException {
        PrintStream out = new PrintStream(new BufferedOutputStream(System.out), false, "UTF-8");
        System.exit(execute(arguments, out, new PrintStream(System.err, true, "UTF-8")));
    }

    // ---- The scanner: one DFA for all tokens. The longest match wins.

    private static final class Scanner {
        /** What a state of the DFA has matched, if that is not a token's kind. */
        private static final int NO_MATCH = -1, SKIP = -2, MORE = -3, STOP = -4, CHARACTER = -5;
        /** The DFA has a start state for each mode. Text that no token matches is read in UNKNOWN_MODE. */
        private static final int @modes@;
        private static final Kind[] KINDS = Kind.values();

        private final String text;
        /** The length without the white space at the end. */
        private int trimmedLength;
        private int offset, mode;
        /** What scan has found. */
        private Kind kind;
        private int start;
        /** The last token that was handed out. */
        private Kind lastKind;
        private int lastStart, lastEnd;
        /** The line and the column of the offset `located`. */
        private int located, line = 1, column = 1;
        private final BitSet[] visited = new BitSet[@state_count@];
@if changes
        private final Deque<Integer> savedModes = new ArrayDeque<>();
@end
@if line_breaks
        private final boolean adjustsLineBreaks;
@end
@if drops_last_breaks
        /** Only line breaks come after it. */
        private int endOfTokens;
@end

        Scanner(String input) {
            if (input.startsWith("\uFEFF")) input = input.substring(1);
@if keeps_returns
            text = input;
@else
            text = input.replace("\r\n", "\n").replace('\r', '\n');
@end
            trimmedLength = text.length();
            while (trimmedLength > 0 && Character.isWhitespace(text.charAt(trimmedLength - 1))) trimmedLength--;
@if names
            // An input that has only names of terminals, such as id+id, is read as those terminals.
            if (Arrays.stream(CLASS_NAMES).anyMatch(text.substring(0, Math.min(text.length(), 16384))::contains)) {
                mode = NAMES_MODE;
                while (mode == NAMES_MODE && scan()) {
                    if (kind == Kind.UNKNOWN) mode = INITIAL_MODE;
                }
                rewind();
            }
@end
@if line_breaks
            // Editors add and drop line breaks at the ends of a file, so those are made to fit the grammar.
@if user_scanner
            adjustsLineBreaks = !text.contains("\n");
@else
            adjustsLineBreaks = mode == INITIAL_MODE;
@end
@end
@if drops_last_breaks
            while (scan()) {
                if (!isLineBreak()) endOfTokens = offset;
            }
            rewind();
@end
        }
@if names drops_last_breaks

        private void rewind() {
            offset = 0;
            Arrays.fill(visited, null);
        }
@end
@if drops_first_breaks drops_last_breaks

        private boolean isLineBreak() {
            return kind == @line_break@ && text.substring(start, offset).trim().isEmpty();
        }
@end

        Token next() {
            boolean isFound = scan();
@if drops_first_breaks
            while (isFound && adjustsLineBreaks && lastKind == null && isLineBreak()) isFound = scan();
@end
@if drops_last_breaks
            if (adjustsLineBreaks && start >= endOfTokens) isFound = false;
@end
            if (isFound) return token(kind, start, offset);
@if adds_last_break
            if (adjustsLineBreaks && lastKind != null && lastKind != @line_break@) {
                return token(@line_break@, lastEnd, lastEnd);
            }
@end
            // An error at the end belongs just after the last token.
            int end = Math.max(lastStart, Math.min(lastEnd, trimmedLength));
            return token(Kind.END_OF_INPUT, end, end);
        }

        private Token token(Kind found, int from, int to) {
            for (; located < from; located++) {
                if (text.charAt(located) == '\n') {
                    line++;
                    column = 1;
                } else if (!Character.isLowSurrogate(text.charAt(located))) {
                    column++;
                }
            }
            lastKind = found;
            lastStart = from;
            lastEnd = to;
            return new Token(found, text.substring(from, to), line, column);
        }

        /** Returns false at the end of the input. */
        private boolean scan() {
            start = offset;
@if changes
            int emptyMatches = 0;
@end
            while (offset < text.length()) {
                int before = offset, entry = longestMatch(mode);
@if changes
                changeMode(FIRST_CHANGES[entry]);
                emptyMatches = offset == before ? emptyMatches + 1 : 0;
                if (offset == before && (FIRST_CHANGES[entry] == 0 || emptyMatches > 50)) {
                    entry = longestMatch(UNKNOWN_MODE);
                }
@else
                if (offset == before) entry = longestMatch(UNKNOWN_MODE);
@end
                int match = MATCHES[entry];
@if returns_characters
                if (match == CHARACTER) match = kindOfCharacter(text.codePointAt(start)).ordinal();
@end
                if (match == SKIP) start = offset;
                if (match == SKIP || match == MORE) continue;
                kind = match == STOP ? Kind.END_OF_INPUT : KINDS[match];
                if (match != STOP && !isEndMarker()) return true;
                offset = text.length();
@if user_scanner
                mode = UNKNOWN_MODE;
@end
                return false;
            }
@if user_scanner
            boolean isError = AT_END[mode] + (start < offset ? 1 : 0) >= 2;
            mode = UNKNOWN_MODE;
            kind = Kind.UNKNOWN;
            return isError;
@else
            return false;
@end
        }

        /**
         * Moves over the longest match, and returns its entry in the table of matches, or 0.
         * A long attempt stops where an earlier one has failed, so that many unclosed comments take linear time.
         */
        private int longestMatch(int inMode) {
            int from = offset, best = 0;
@if boundaries
            int state = START_STATES[3 * inMode + (from > 0 ? neighbour(from - 1) : 0)];
@else
            int state = START_STATES[inMode];
@end
            for (int at = from; state != 0;) {
@if boundaries
                int entry = 4 * state + neighbour(at);
@else
                int entry = state;
@end
                if (MATCHES[entry] != NO_MATCH) {
                    best = entry;
                    offset = at;
                } else if (at - from > 32) {
                    if (visited[state] == null) visited[state] = new BitSet();
                    if (visited[state].get(at)) break;
                    visited[state].set(at);
                }
                if (at == text.length()) break;
                int code = text.codePointAt(at);
                state = NEXT_STATES[state * @class_count@ + classOf(code)];
                at += Character.charCount(code);
            }
            return best;
        }

        private static int classOf(int code) {
            if (code < 0x80) return ASCII_CLASSES[code];
            int index = Arrays.binarySearch(RANGE_STARTS, code);
            return RANGE_CLASSES[index >= 0 ? index : -index - 2];
        }

        /** An input may end with a marker such as $, if no token matches that. */
        private boolean isEndMarker() {
@if end_word
            if (offset == trimmedLength && text.substring(start, offset).equals(@end_word@)) return true;
@end
            return kind == Kind.UNKNOWN && Arrays.stream(END_MARKERS)
                .anyMatch(marker -> start + marker.length() == trimmedLength && text.startsWith(marker, start));
        }
@if boundaries

        /** What ^, $ and \b see at an offset: a line break, a part of a word, something else, or the end. */
        private int neighbour(int at) {
            if (at == text.length()) return 3;
            char c = text.charAt(at);
            return c == '\n' ? 0 : c >= 0x80 || c == '_' || Character.isLetterOrDigit(c) ? 1 : 2;
        }
@end
@if changes

        private void changeMode(int first) {
            for (int i = first; CHANGES[i] != 0; i += 2) {
                if (CHANGES[i] == 2) savedModes.push(mode);
                mode = CHANGES[i] == 3 && !savedModes.isEmpty() ? savedModes.pop() : CHANGES[i + 1];
            }
        }
@end
@if returns_characters

        private static Kind kindOfCharacter(int code) {
            switch (code) {
@each characters
                case @code@: return @kind@;
@end
                default: return Kind.UNKNOWN;
            }
        }
@end

        // ---- The tables. They are strings, because Java limits the size of the code that fills an array.

        private static int[] numbers(String... parts) {
            return Arrays.stream(String.join("", parts).trim().split(" ")).mapToInt(Integer::parseInt).toArray();
        }

        private static final String[] END_MARKERS = {@end_markers@};
@if names
        private static final String[] CLASS_NAMES = {@class_names@};
@end
@if changes
        /** A change is 1 (begin), 2 (push) or 3 (pop), and a mode. A list of changes ends with 0. */
        private static final int[] CHANGES = numbers(@change_lists@);
        private static final int[] FIRST_CHANGES = numbers(@first_changes@);
@end
@if user_scanner
        /** By mode, the end of the input is an error: 0 never, 1 inside a token, 2 always. */
        private static final int[] AT_END = numbers(@at_end@);
@end
        private static final int[] START_STATES = numbers(@start_states@);
        private static final int[] MATCHES = numbers(@matches@);
        /** A row for each state, and a column for each class of characters. State 0 is the dead state. */
        private static final int[] NEXT_STATES = numbers(@next_states@);
        private static final int[] ASCII_CLASSES = numbers(@ascii_classes@);
        /** The other characters are in ranges of one class each. */
        private static final int[] RANGE_STARTS = numbers(@range_starts@);
        private static final int[] RANGE_CLASSES = numbers(@range_classes@);
    }

    private static final String[] KIND_NAMES = kindNames(), DESCRIPTIONS = descriptions(), RULE_NAMES = ruleNames();

    private static String[] kindNames() {
        return new String[] {@kind_names@};
    }

    private static String[] descriptions() {
        return new String[] {@kind_descriptions@};
    }

    private static String[] ruleNames() {
        return new String[] {@rule_names@};
    }
@if sets

    private static Set<Kind> kinds(String... parts) {
        Set<Kind> kinds = EnumSet.noneOf(Kind.class);
        for (String name : String.join("", parts).split(" ")) {
            if (!name.isEmpty()) kinds.add(Kind.valueOf(name));
        }
        return kinds;
    }

@each sets
    private static final Set<Kind> @name@ = kinds(@members@);
@end
@end
@if checks

@each places
@if anchor
    private static final Followers @name@ = new Followers(@next@, @may_end@, @anchors@);
@else
    private static final Followers @name@ = new Followers(@next@, @may_end@);
@end
@end

    private static final Nonterminal[] NONTERMINALS = nonterminals();

    private static Nonterminal[] nonterminals() {
        return new Nonterminal[] {
@each nonterminals
            new Nonterminal(@first@, @follow@, @is_nullable@, @is_bracket@),  // @name@
@end
        };
    }
@end
}
