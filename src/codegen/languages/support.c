// ---- What those functions are made of.

// The most rules that may be open at once. A deeper input is an error, and cannot overflow the stack.
#ifndef MAX_DEPTH
#ifdef _WIN32
#define MAX_DEPTH 10000
#else
#define MAX_DEPTH @max_depth@
#endif
#endif

typedef struct {
    Kind kind;
    size_t start, end;  // offsets in the text
} Token;

typedef struct {
    const unsigned char *text;
    size_t length, offset, mode;
    size_t trimmed_length;    // without the white space at the end
    Token last;               // the last token that was handed out
    unsigned char **visited;  // see longest_match
@if changes
    size_t *saved_modes, saved_count;
@end
@if line_breaks
    bool adjusts_line_breaks;
@end
@if drops_last_breaks
    size_t end_of_tokens;  // only line breaks come after it
@end
@if shortcut
    size_t careful_until;  // the shortcut of next_token has failed up to here
@end
} Scanner;

static void start_scanner(Scanner *s, const char *text, size_t length);
static void next_token(Scanner *s, Token *token);
static void free_scanner(Scanner *s);
static long decode(const unsigned char *text, size_t length, size_t *offset);
static const char *kind_name(int kind);
static const char *kind_description(int kind);
static const char *rule_name(Rule rule);
@if messages general_message
static const char *message_for(const Set *expected, Kind found);
@end
@if checks

typedef struct {
    const Set *first, *follow;  // FOLLOW is given only for a nullable nonterminal
    bool is_nullable, is_bracket;
} Nonterminal;

typedef struct {
    const Set *next;  // the tokens that can come next in the rule
    bool may_end;     // whether the rule can end here
@if anchor
    const Set *anchors;  // the tokens that the rest of the rule waits for
@end
} Place;

// The same for all open rules together.
typedef struct {
    Set next;
@if anchor
    Set anchors;
@end
} Context;

static const Nonterminal *nonterminal(Rule rule);
static const Place *place(Followers followers);
@end

enum { SHOWN_CHARACTERS = 24, SHOWN_SIZE = 10 * SHOWN_CHARACTERS };

struct Parser {
    Scanner scanner;
    Token token;   // the lookahead
    Set expected;  // the kinds that were looked for at the lookahead
    size_t depth;  // how many rules are open
@if checks
    Context *contexts;  // one for each depth
@end
@if recovers
    long quiet;  // how many tokens must still be matched before errors are reported again
@end
    Node *node;                   // that of the innermost rule, or NULL if no tree is built
    size_t offset, line, column;  // see locate
    Result result;
    // These are not local variables, which inlining could put into every frame of a deep recursion.
    size_t message_length;
    char shown[SHOWN_SIZE];
    jmp_buf stop;
};

static void *allocated(void *memory)
{
    if (memory == NULL) {
        fputs("out of memory\n", stderr);
        exit(2);
    }
    return memory;
}

// Makes room for one more item. The room doubles whenever the count is a power of two.
static void *grow(void *items, size_t count, size_t item_size)
{
    return (count & (count - 1)) == 0 ? allocated(realloc(items, (2 * count + 1) * item_size)) : items;
}

static bool contains(const Set *set, int kind)
{
    return (set->words[SET_WORDS > 1 ? kind / 64 : 0] & BIT(kind)) != 0;
}

static void add(Set *set, Kind kind)
{
    set->words[SET_WORDS > 1 ? kind / 64 : 0] |= BIT(kind);
}
@if at_any fail checks

static void add_all(Set *set, const Set *more)
{
    for (int i = 0; i < SET_WORDS; i++) set->words[i] |= more->words[i];
}
@end

// Counts lines and columns up to the lookahead.
static void locate(Parser *p)
{
    while (p->offset < p->token.start) {
        bool is_line_break = decode(p->scanner.text, p->scanner.length, &p->offset) == '\n';
        p->line += is_line_break;
        p->column = is_line_break ? 1 : p->column + 1;
    }
}

static Node *add_node(Parser *p, NodeType type, const char *name)
{
    size_t length = type == NODE_TOKEN || type == NODE_SKIPPED ? p->token.end - p->token.start : 0;
    Node *parent = p->node, *node = (Node *)allocated(calloc(1, sizeof(Node) + length + 1));
    locate(p);
    node->type = type;
    node->name = name;
    node->kind = p->token.kind;
    node->text = (const char *)memcpy(node + 1, p->scanner.text + p->token.start, length);
    node->length = length;
    node->line = p->line;
    node->column = p->column;
    node->parent = parent;
    *(parent->last_child ? &parent->last_child->next_sibling : &parent->first_child) = node;
    return parent->last_child = node;
}

// A token's text as messages show it: short, and with escapes for invisible characters.
static const char *show(const unsigned char *text, size_t length, const char *name, char *shown)
{
    char *end = shown;
    if (length == 0) return name;
    if (length == 1 && text[0] == ' ') return "\342\220\243";
    for (size_t offset = 0, count = 1; offset < length; count++) {
        size_t start = offset;
        long c = decode(text, length, &offset);
        if (count == SHOWN_CHARACTERS && offset < length) {
            strcpy(end, "\342\200\246");
            break;
        }
        if (c == '\n' || c == '\r' || c == '\t') {
            end += snprintf(end, 10, "\\%c", c == '\n' ? 'n' : c == '\r' ? 'r' : 't');
        } else if (c < 0x20 || c == 0x7F) {
            end += snprintf(end, 10, "\\x%02x", (unsigned char)c);
        } else if ((c >= 0x80 && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2060 && c <= 0x2069)) {
            end += snprintf(end, 10, "\\u{%x}", (unsigned short)c);
        } else if (c == 0xFFFD) {
            end += snprintf(end, 10, "\357\277\275");
        } else {
            while (start < offset) *end++ = (char)text[start++];
            *end = '\0';
        }
    }
    return shown;
}

// Adds text to the message of the last error.
static void append(Parser *p, const char *more)
{
    SyntaxError *error = &p->result.errors[p->result.error_count - 1];
    size_t size = strlen(more) + 1;
    error->message = (char *)allocated(realloc(error->message, p->message_length + size));
    memcpy(error->message + p->message_length, more, size);
    p->message_length += size - 1;
}

// Adds an error at the lookahead, with the beginning of its message.
static void add_error(Parser *p, const char *message)
{
    Result *result = &p->result;
    result->errors = (SyntaxError *)grow(result->errors, result->error_count, sizeof(SyntaxError));
    SyntaxError *error = &result->errors[result->error_count++];
    locate(p);
    error->line = p->line;
    error->column = p->column;
    error->message = NULL;
    p->message_length = 0;
    append(p, message);
}

// A terminal with many texts, such as `number`, is described by its name.
static bool is_class(Kind kind)
{
    return strcmp(kind_name(kind), kind_description(kind)) == 0;
}

static void describe_error(Parser *p)
{
    size_t left = 0;
@if messages general_message
    const char *own_message = message_for(&p->expected, lookahead(p));
    if (own_message != NULL) {
        add_error(p, own_message);
        return;
    }
@end
    for (int kind = 0; kind <= T_END_OF_INPUT; kind++) left += contains(&p->expected, kind);
    add_error(p, left > 0 ? "expected " : "no token can come here; found ");
    for (int kind = 0; kind <= T_END_OF_INPUT; kind++) {
        if (!contains(&p->expected, kind)) continue;
        left--;
        append(p, kind_description(kind));
        append(p, left > 1 ? ", " : left == 1 ? " or " : ", found ");
    }
    const char *name = kind_name(lookahead(p));
    const char *text = show(p->scanner.text + p->token.start, p->token.end - p->token.start, name, p->shown);
    append(p, kind_description(lookahead(p)));
    if (is_class(lookahead(p)) && strcmp(text, name) != 0) {
        append(p, " `");
        append(p, text);
        append(p, "`");
    }
}

@if recovers
// Reports an error at the lookahead, unless it comes so soon after the last that it may be caused by that.
static void report(Parser *p)
{
    if (p->quiet == 0) describe_error(p);
    p->quiet = @error_distance@;
    memset(&p->expected, 0, sizeof(Set));
}

static void skip_to(Parser *p, const Set *kinds)
{
    while (!contains(kinds, lookahead(p)) && lookahead(p) != T_END_OF_INPUT) {
        if (p->node) add_node(p, NODE_SKIPPED, kind_name(lookahead(p)));
        next_token(&p->scanner, &p->token);
    }
}
@else
// Reports an error at the lookahead, and ends the parse.
static void report(Parser *p)
{
    describe_error(p);
    longjmp(p->stop, 1);
}
@end

static inline Kind lookahead(const Parser *p)
{
    return p->token.kind;
}
@if at expect

// Is the lookahead of this kind? If not, an error message may later say that it was expected.
static inline bool at(Parser *p, Kind kind)
{
    if (lookahead(p) == kind) return true;
    add(&p->expected, kind);
    return false;
}
@end
@if at_any

static inline bool at_any(Parser *p, const Set *kinds)
{
    if (contains(kinds, lookahead(p))) return true;
    add_all(&p->expected, kinds);
    return false;
}
@end
@if advance expect

// Takes the lookahead, and reads the next token.
static inline void advance(Parser *p)
{
    if (p->node) add_node(p, NODE_TOKEN, kind_name(lookahead(p)));
@if recovers
    if (p->quiet > 0) p->quiet--;
@end
    memset(&p->expected, 0, sizeof(Set));
    next_token(&p->scanner, &p->token);
}
@end
@if checks

// Joins what follows in the innermost rule with what follows that rule.
static inline void find_context(const Parser *p, Followers followers, Context *context)
{
    const Context *outer = &p->contexts[p->depth];
    context->next = *place(followers)->next;
    if (place(followers)->may_end) add_all(&context->next, &outer->next);
@if anchor
    context->anchors = *place(followers)->anchors;
    add_all(&context->anchors, &outer->anchors);
@end
}
@end
@if expect

@if anchor
// Takes a token of this kind. If it is missing, skips to an anchor and goes on without it.
@else
// Takes a token of this kind, which must be there.
@end
static inline void expect(Parser *p, Kind kind@and_anchors@)
{
    if (at(p, kind)) {
        advance(p);
        return;
    }
    report(p);
@if anchor
    Context *context = &p->contexts[p->depth + 1];
    find_context(p, followers, context);
    skip_to(p, &context->anchors);
@end
@if recovers
    if (p->node) add_node(p, NODE_MISSING, kind_name(kind));
@end
}
@end
@if fail

// No alternative fits. One of these kinds would have.
static void fail(Parser *p, const Set *kinds)
{
    add_all(&p->expected, kinds);
    report(p);
}
@end
@if checks

// Does the LL(1) table have an entry for this nonterminal and the lookahead?
static inline bool can_go_on(Parser *p, Rule rule)
{
    if (contains(nonterminal(rule)->first, lookahead(p))) return true;
    if (!contains(nonterminal(rule)->follow, lookahead(p))) return false;
    add_all(&p->expected, nonterminal(rule)->first);
    return true;
}

// The context before a nonterminal. It is valid until the next rule is entered.
static const Context *context_before(Parser *p, Rule rule, Followers followers)
{
    Context *context = &p->contexts[p->depth + 1];
    find_context(p, followers, context);
    if (!nonterminal(rule)->is_nullable) memset(&context->next, 0, sizeof(Set));
    add_all(&context->next, nonterminal(rule)->first);
@if anchor
    add_all(&context->anchors, nonterminal(rule)->first);
@end
    return context;
}

static bool give_up(Parser *p, Rule rule)
{
    bool is_optional = nonterminal(rule)->is_bracket && nonterminal(rule)->is_nullable;
    if (p->node && !is_optional) add_node(p, NODE_MISSING, rule_name(rule));
    return false;
}
@end
@if check

@if anchor
// Reports an error before a nonterminal, and skips to an anchor. Can the nonterminal be parsed then?
@else
// Reports an error before a nonterminal.
@end
static bool recover(Parser *p, Rule rule, Followers followers)
{
    const Context *context = context_before(p, rule, followers);
    add_all(&p->expected, &context->next);
    report(p);
@if anchor
    skip_to(p, &context->anchors);
    if (can_go_on(p, rule)) return true;
@end
    return give_up(p, rule);
}

// Can this nonterminal be parsed?
static inline bool check(Parser *p, Rule rule, Followers followers)
{
    return can_go_on(p, rule) || recover(p, rule, followers);
}
@end
@if synchronize

// Tokens are skipped only at a synchronisation point: up to one that can come at this very place.
static bool synchronize(Parser *p, Rule rule, Followers followers)
{
    if (contains(nonterminal(rule)->first, lookahead(p))) return true;
    const Set *next = &context_before(p, rule, followers)->next;
    if (!contains(next, lookahead(p))) {
        add_all(&p->expected, next);
        report(p);
        skip_to(p, next);
    }
    return (contains(next, lookahead(p)) && can_go_on(p, rule)) || give_up(p, rule);
}
@end

static void open_node(Parser *p, Rule rule)
{
    p->node = add_node(p, NODE_RULE, rule_name(rule));
    p->node->rule = rule;
}

static void stop_too_deep(Parser *p)
{
    add_error(p, "the input is nested too deeply");
    longjmp(p->stop, 1);
}

static inline void enter(Parser *p, Rule rule@and_followers@)
{
    if (p->depth == MAX_DEPTH) stop_too_deep(p);
@if checks
    find_context(p, followers, &p->contexts[p->depth + 1]);
@end
    p->depth++;
    if (p->node) open_node(p, rule);
}
@if enter_again

// Stands for the call with which a list rule ends, so that a long list needs no deep stack.
static void enter_again(Parser *p, Rule rule)
{
    if (!p->node) return;
    open_node(p, rule);
    p->node->continues_list = true;
}
@end

static inline void leave(Parser *p)
{
    p->depth--;
    if (!p->node) return;
@if enter_again
    while (p->node->continues_list) p->node = p->node->parent;
@end
    p->node = p->node->parent;
}

