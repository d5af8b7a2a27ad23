// A recursive-descent parser for @grammar@, made by llstep. It is C99, and also C++.
//
// As a program:  cc -O2 -o @program@ @file@ && ./@program@ [--tree] [--trace] FILE...
// It exits with 0 if there is no syntax error, with 1 if there is one, and with 2 if it cannot read a file.
//
// From your own code:
//     #define NO_MAIN
//     #include "@file@"
//     Result result = parse(text, strlen(text), true);  // then see result.errors and result.tree
//     free_result(&result);
// To compile it separately, give it -DNO_MAIN, and define HEADER_ONLY before you include it.
@if notes

@notes@
@end

#include <stdbool.h>
#include <stdio.h>

// The kinds of token.
typedef enum {
    @kinds@
} Kind;

typedef enum {
    @rules@
} Rule;

// Error recovery makes the last two.
typedef enum { NODE_RULE, NODE_TOKEN, NODE_SKIPPED, NODE_MISSING } NodeType;

typedef struct Node {
    NodeType type;
    const char *name;  // of the rule or the terminal
    Rule rule;         // of a NODE_RULE
    Kind kind;         // of a NODE_TOKEN or a NODE_SKIPPED, as is its text
    const char *text;
    size_t length, line, column;
    struct Node *parent, *first_child, *last_child, *next_sibling;
@if enter_again
    bool continues_list;
@end
} Node;

typedef struct {
    size_t line, column;
    char *message;
} SyntaxError;

typedef struct {
    SyntaxError *errors;
    size_t error_count;
    Node *tree;  // the node of the start rule, or NULL
    Node *root;  // holds `tree`, and the tokens that were skipped before and after it
} Result;

// The text is UTF-8. Without a tree, the parser only checks the text, which is much faster.
Result parse(const char *text, size_t length, bool builds_tree);
void print_tree(const Result *result, FILE *out);
void print_trace(const Result *result, FILE *out);
void free_result(Result *result);

#ifndef HEADER_ONLY
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// A set of kinds has one bit for each.
enum { SET_WORDS = @set_words@ };
typedef struct { uint64_t words[SET_WORDS]; } Set;
#define BIT(kind) ((uint64_t)1 << (unsigned)(kind) % 64)
@if tested_sets

@each tested_sets
static const Set @name@ = {{@members@}};
@end
@end
@if checks

// What can follow a symbol in its rule. The sets are in the tables at the end.
typedef enum {
    @place_names@
} Followers;
@end

typedef struct Parser Parser;

static Kind lookahead(const Parser *p);
@if at expect
static bool at(Parser *p, Kind kind);
@end
@if at_any
static bool at_any(Parser *p, const Set *kinds);
@end
@if advance expect
static void advance(Parser *p);
@end
@if expect
static void expect(Parser *p, Kind kind@and_anchors@);
@end
@if fail
static void fail(Parser *p, const Set *kinds);
@end
@if check
static bool check(Parser *p, Rule rule, Followers followers);
@end
@if synchronize
static bool synchronize(Parser *p, Rule rule, Followers followers);
@end
static void enter(Parser *p, Rule rule@and_followers@);
@if enter_again
static void enter_again(Parser *p, Rule rule);
@end
static void leave(Parser *p);

@each headings
@heading@;
@end

// ---- The parser: one function for each rule.

@procedures@

