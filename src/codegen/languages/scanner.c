// ---- The scanner: one DFA for all tokens. The longest match wins.

// What a state of the DFA has matched, if that is not a token's kind.
enum { NO_MATCH = -1, SKIP = -2, MORE = -3, STOP = -4, CHARACTER = -5 };
enum { STATE_COUNT = @state_count@, CLASS_COUNT = @class_count@ };
// The DFA has a start state for each mode. Text that no token matches is read in UNKNOWN_MODE.
enum { @modes@ };

static size_t start_state(size_t index);
static size_t next_state(size_t state, size_t character_class);
static size_t class_of_byte(unsigned char byte);
static size_t class_of(long code);
static int matched(size_t entry);
static bool is_end_marker(const Scanner *s, const Token *token);
@if names
static bool has_terminal_name(const Scanner *s);
@end
@if changes
static bool change_mode(Scanner *s, size_t entry);
@end
@if user_scanner
static bool is_error_at_end(size_t mode, bool is_in_token);
@end
@if returns_characters
static int kind_of_character(long code);
@end

// Reads one character. Bytes that are not UTF-8 give U+FFFD.
static long decode(const unsigned char *text, size_t length, size_t *offset)
{
    long code = text[(*offset)++];
    if (code < 0x80) return code;
    if (code < 0xC2 || code > 0xF4) return 0xFFFD;
    int more = code >= 0xF0 ? 3 : code >= 0xE0 ? 2 : 1;
    long least = more == 3 ? 0x10000 : more == 2 ? 0x800 : 0x80;
    for (code &= 0x3F >> more; more > 0; more--) {
        if (*offset == length || (text[*offset] & 0xC0) != 0x80) return 0xFFFD;
        code = code << 6 | (text[(*offset)++] & 0x3F);
    }
    return code < least || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0xFFFD : code;
}

static bool is_space(unsigned char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}
@if boundaries

// What `^`, `$` and `\b` see at an offset: a line break, a part of a word, something else, or the end.
static size_t neighbour(const Scanner *s, size_t offset)
{
    if (offset == s->length) return 3;
    unsigned char c = s->text[offset];
    bool is_letter = c >= 0x80 || c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
    return c == '\n' ? 0 : is_letter || (c >= '0' && c <= '9') ? 1 : 2;
}
@end

static bool was_visited(Scanner *s, size_t state, size_t offset)
{
    if (!s->visited) s->visited = (unsigned char **)allocated(calloc(STATE_COUNT, sizeof(unsigned char *)));
    if (!s->visited[state]) s->visited[state] = (unsigned char *)allocated(calloc(s->length / 8 + 1, 1));
    bool was = s->visited[state][offset / 8] >> offset % 8 & 1;
    s->visited[state][offset / 8] |= (unsigned char)(1 << offset % 8);
    return was;
}

// Moves over the longest match, and returns its entry in the table of matches, or 0.
// A long attempt stops where an earlier one has failed, so that many unclosed comments take linear time.
static size_t longest_match(Scanner *s, size_t mode)
{
    size_t start = s->offset, best = 0;
@if boundaries
    size_t state = start_state(3 * mode + (start > 0 ? neighbour(s, start - 1) : 0));
@else
    size_t state = start_state(mode);
@end
    for (size_t offset = start; state != 0;) {
@if boundaries
        size_t entry = 4 * state + neighbour(s, offset);
@else
        size_t entry = state;
@end
        if (matched(entry) != NO_MATCH) {
            best = entry;
            s->offset = offset;
        } else if (offset - start > 32 && was_visited(s, state, offset)) {
            break;
        }
        if (offset == s->length) break;
        state = next_state(state, class_of(decode(s->text, s->length, &offset)));
    }
    return best;
}

// Returns false at the end of the input.
static bool scan(Scanner *s, Token *token)
{
    token->start = s->offset;
@if changes
    int empty_matches = 0;
@end
    while (s->offset < s->length) {
        size_t start = s->offset, entry = longest_match(s, s->mode);
@if changes
        bool has_changed = change_mode(s, entry);
        empty_matches = s->offset == start ? empty_matches + 1 : 0;
        if (s->offset == start && (!has_changed || empty_matches > 50)) entry = longest_match(s, UNKNOWN_MODE);
@else
        if (s->offset == start) entry = longest_match(s, UNKNOWN_MODE);
@end
        int match = matched(entry);
@if returns_characters
        start = token->start;
        if (match == CHARACTER) match = kind_of_character(decode(s->text, s->length, &start));
@end
        if (match == SKIP) token->start = s->offset;
        if (match == SKIP || match == MORE) continue;
        token->kind = match == STOP ? T_END_OF_INPUT : (Kind)match;
        token->end = s->offset;
        if (match != STOP && !is_end_marker(s, token)) return true;
        s->offset = s->length;
@if user_scanner
        s->mode = UNKNOWN_MODE;
@end
        return false;
    }
@if user_scanner
    bool is_error = is_error_at_end(s->mode, token->start < s->length);
    s->mode = UNKNOWN_MODE;
    token->kind = T_UNKNOWN;
    token->end = s->length;
    return is_error;
@else
    return false;
@end
}
@if drops_first_breaks drops_last_breaks

static bool is_line_break(const Scanner *s, const Token *token)
{
    size_t offset = token->start;
    while (offset < token->end && is_space(s->text[offset])) offset++;
    return token->kind == @line_break@ && offset == token->end;
}
@end

static void scan_token(Scanner *s, Token *token)
{
    bool is_found = scan(s, token);
@if drops_first_breaks
    bool is_first = s->last.kind == T_END_OF_INPUT;
    while (is_found && is_first && s->adjusts_line_breaks && is_line_break(s, token)) is_found = scan(s, token);
@end
@if drops_last_breaks
    if (is_found && s->adjusts_line_breaks && token->start >= s->end_of_tokens) is_found = false;
@end
@if adds_last_break
    if (!is_found && s->adjusts_line_breaks && s->last.kind != T_END_OF_INPUT && s->last.kind != @line_break@) {
        token->kind = @line_break@;
        token->start = token->end = s->last.end;
        is_found = true;
    }
@end
    if (is_found) {
        s->last = *token;
        return;
    }
    // An error at the end belongs just after the last token.
    size_t end = s->last.end < s->trimmed_length ? s->last.end : s->trimmed_length;
    token->kind = T_END_OF_INPUT;
    token->start = token->end = end > s->last.start ? end : s->last.start;
}

static void next_token(Scanner *s, Token *token)
{
@if shortcut
    // A shortcut for the usual case: the text is ASCII, and the DFA stops in an accepting state.
    const unsigned char *text = s->text;
    size_t offset = s->offset, limit = s->trimmed_length, first_state = start_state(s->mode);
    while (offset < limit && offset >= s->careful_until) {
@if skips_spaces
        while (text[offset] == ' ') offset++;
@end
        size_t start = offset, state = first_state, next = next_state(state, class_of_byte(text[offset]));
        while (next != 0 && ++offset < limit) {
            state = next;
            while ((next = next_state(state, class_of_byte(text[offset]))) == state && ++offset < limit) {}
        }
        int match = matched(state);
        bool is_usual = match >= 0 ? match != T_UNKNOWN : match == SKIP;
        if (!is_usual || offset == start || offset >= limit || text[offset] >= 0x80) {
            s->careful_until = offset;
            break;
        }
        s->offset = offset;
        if (match == SKIP) continue;
        token->kind = s->last.kind = (Kind)match;
        token->start = s->last.start = start;
        token->end = s->last.end = offset;
        return;
    }
@end
    scan_token(s, token);
}

static void free_scanner(Scanner *s)
{
    for (size_t state = 0; s->visited && state < STATE_COUNT; state++) free(s->visited[state]);
    free(s->visited);
@if changes
    free(s->saved_modes);
@end
}

static void start_scanner(Scanner *s, const char *text, size_t length)
{
    s->text = (const unsigned char *)text;
    s->length = s->trimmed_length = length;
    while (s->trimmed_length > 0 && is_space(s->text[s->trimmed_length - 1])) s->trimmed_length--;
    s->last.kind = T_END_OF_INPUT;
@if names
    // An input that has only names of terminals, such as id+id, is read as those terminals.
    if (has_terminal_name(s)) {
        Scanner names = *s;
        Token token = s->last;
        bool is_found;
        names.mode = NAMES_MODE;
        while ((is_found = scan(&names, &token)) && token.kind != T_UNKNOWN) {}
        if (!is_found) s->mode = NAMES_MODE;
        free_scanner(&names);
    }
@end
@if line_breaks
    // Editors add and drop line breaks at the ends of a file, so those are made to fit the grammar.
@if user_scanner
    s->adjusts_line_breaks = memchr(text, '\n', length) == NULL;
@else
    s->adjusts_line_breaks = s->mode == INITIAL_MODE;
@end
@end
@if drops_last_breaks
    Scanner ahead = *s;
    for (Token token = s->last; scan(&ahead, &token);) {
        if (!is_line_break(s, &token)) s->end_of_tokens = token.end;
    }
    free_scanner(&ahead);
@end
}

// ---- The tables.

static const char *kind_name(int kind)
{
    static const char *const NAMES[] = {
        @kind_names@
    };
    return NAMES[kind];
}

static const char *kind_description(int kind)
{
    static const char *const DESCRIPTIONS[] = {
        @kind_descriptions@
    };
    return DESCRIPTIONS[kind];
}

static const char *rule_name(Rule rule)
{
    static const char *const NAMES[] = {
        @rule_names@
    };
    return NAMES[rule];
}
@if other_sets

@each other_sets
static const Set @name@ = {{@members@}};
@end
@end
@if checks

static const Nonterminal *nonterminal(Rule rule)
{
    static const Nonterminal NONTERMINALS[] = {
@each nonterminals
        {&@first@, &@follow@, @is_nullable@, @is_bracket@},  // @name@
@end
    };
    return &NONTERMINALS[rule];
}

static const Place *place(Followers followers)
{
    static const Place PLACES[] = {
@each places
@if anchor
        {&@next@, @may_end@, &@anchors@},  // @name@
@else
        {&@next@, @may_end@},  // @name@
@end
@end
    };
    return &PLACES[followers];
}
@end
@if messages general_message

// The messages of the grammar's %on lines, the most specific first.
static const char *message_for(const Set *expected, Kind found)
{
    (void)expected;
    (void)found;
@each messages
    if (@condition@) return @text@;
@end
@if general_message
    return @general_message@;
@else
    return NULL;
@end
}
@end

// An input may end with a marker such as $, if no token matches that.
static bool is_end_marker(const Scanner *s, const Token *token)
{
    static const char *const MARKERS[] = {@end_markers_and_null@};
    size_t length = s->trimmed_length - token->start;
    if (token->start >= s->trimmed_length) return false;
@if end_word
    bool is_last = token->end == s->trimmed_length && length == strlen(@end_word@);
    if (is_last && memcmp(s->text + token->start, @end_word@, length) == 0) return true;
@end
    for (const char *const *marker = MARKERS; *marker && token->kind == T_UNKNOWN; marker++) {
        if (length == strlen(*marker) && memcmp(s->text + token->start, *marker, length) == 0) return true;
    }
    return false;
}
@if names

static bool has_terminal_name(const Scanner *s)
{
    static const char *const NAMES[] = {@class_names@};
    size_t head = s->length < 16384 ? s->length : 16384;
    for (size_t i = 0; i < sizeof NAMES / sizeof NAMES[0]; i++) {
        for (size_t start = 0, length = strlen(NAMES[i]); start + length <= head; start++) {
            if (memcmp(s->text + start, NAMES[i], length) == 0) return true;
        }
    }
    return false;
}
@end
@if changes

// Returns whether the match changes the mode.
static bool change_mode(Scanner *s, size_t entry)
{
    // A change is 1 (begin), 2 (push) or 3 (pop), and a mode. A list of changes ends with 0.
    static const int CHANGES[] = {
        @change_lists@
    };
    static const int FIRST_CHANGE[] = {
        @first_changes@
    };
    for (const int *change = &CHANGES[FIRST_CHANGE[entry]]; change[0] != 0; change += 2) {
        if (change[0] == 2) {
            s->saved_modes = (size_t *)grow(s->saved_modes, s->saved_count, sizeof(size_t));
            s->saved_modes[s->saved_count++] = s->mode;
        }
        s->mode = change[0] == 3 && s->saved_count > 0 ? s->saved_modes[--s->saved_count] : (size_t)change[1];
    }
    return FIRST_CHANGE[entry] != 0;
}
@end
@if user_scanner

static bool is_error_at_end(size_t mode, bool is_in_token)
{
    // By mode, the end of the input is an error: 0 never, 1 inside a token, 2 always.
    static const int AT_END[] = {@at_end@};
    return AT_END[mode] + is_in_token >= 2;
}
@end
@if returns_characters

static int kind_of_character(long code)
{
    switch (code) {
@each characters
    case @code@: return @kind@;
@end
    default: return T_UNKNOWN;
    }
}
@end

static size_t start_state(size_t index)
{
    static const size_t START_STATES[] = {@start_states@};
    return START_STATES[index];
}

static int matched(size_t entry)
{
    static const short MATCHES[] = {
        @matches@
    };
    return MATCHES[entry];
}

// A row for each state, and a column for each class of characters. State 0 is the dead state.
static size_t next_state(size_t state, size_t character_class)
{
    static const @state_type@ NEXT_STATES[STATE_COUNT * CLASS_COUNT] = {
        @next_states@
    };
    return NEXT_STATES[state * CLASS_COUNT + character_class];
}

// The bytes outside ASCII have class 0, which leads to the dead state.
static size_t class_of_byte(unsigned char byte)
{
    static const unsigned short ASCII_CLASSES[256] = {
        @ascii_classes@
    };
    return ASCII_CLASSES[byte];
}

static size_t class_of(long code)
{
    // The other characters are in ranges of one class each.
    static const int32_t RANGE_STARTS[] = {
        @range_starts@
    };
    static const unsigned short RANGE_CLASSES[] = {
        @range_classes@
    };
    if (code < 0x80) return class_of_byte((unsigned char)code);
    size_t low = 0, high = sizeof RANGE_STARTS / sizeof RANGE_STARTS[0];
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (RANGE_STARTS[middle] <= code) low = middle;
        else high = middle;
    }
    return RANGE_CLASSES[low];
}
#endif
