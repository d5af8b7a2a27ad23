// ---- A whole parse.

static void run(Parser *p)
{
@each uncalled
    (void)@name@;  // no other rule calls it
@end
    if (setjmp(p->stop) != 0) return;
    next_token(&p->scanner, &p->token);
    @start@
    if (lookahead(p) == T_END_OF_INPUT) return;
    add(&p->expected, T_END_OF_INPUT);
    report(p);
@if recovers
    skip_to(p, place(BEFORE_END)->next);
@end
}

Result parse(const char *text, size_t length, bool builds_tree)
{
    char *copy = NULL;
    if (length >= 3 && memcmp(text, "\357\273\277", 3) == 0) {  // a byte order mark
        text += 3;
        length -= 3;
    }
@if !keeps_returns
    if (memchr(text, '\r', length) != NULL) {  // CR LF and CR become LF
        size_t kept = 0;
        copy = (char *)allocated(malloc(length));
        for (size_t i = 0; i < length; i++) {
            if (text[i] != '\r') copy[kept++] = text[i];
            else if (i + 1 == length || text[i + 1] != '\n') copy[kept++] = '\n';
        }
        text = copy;
        length = kept;
    }
@end
    Parser *p = (Parser *)allocated(calloc(1, sizeof(Parser)));
    p->line = p->column = 1;
    if (builds_tree) p->node = p->result.root = (Node *)allocated(calloc(1, sizeof(Node)));
@if checks
    p->contexts = (Context *)allocated(calloc(MAX_DEPTH + 2, sizeof(Context)));
@end
    start_scanner(&p->scanner, text, length);
    run(p);
    Result result = p->result;
    result.tree = builds_tree ? result.root->first_child : NULL;
    while (result.tree && result.tree->type != NODE_RULE) result.tree = result.tree->next_sibling;
    free_scanner(&p->scanner);
@if checks
    free(p->contexts);
@end
    free(p);
    free(copy);
    return result;
}

void free_result(Result *result)
{
    for (Node *node = result->root; node != NULL;) {
        Node *child = node->first_child, *parent = node->parent;
        if (child) node->first_child = child->next_sibling;
        else free(node);
        node = child ? child : parent;
    }
    for (size_t i = 0; i < result->error_count; i++) free(result->errors[i].message);
    free(result->errors);
    memset(result, 0, sizeof(Result));
}

// ---- Output, and the program.

static void print_line(FILE *out, size_t depth, const char *first, const char *second, const char *third)
{
    if (depth <= 40) fprintf(out, "%*s", 2 * (int)depth, "");
    else fprintf(out, "[depth %lu] ", (unsigned long)depth);
    fprintf(out, "%s%s%s\n", first, second, third);
}

static void print_node(const Node *node, size_t depth, bool as_trace, FILE *out)
{
    static const char *const EVENTS[] = {"Enter ", "match ", "skip ", "missing "};
    static const char *const MARKS[] = {"", "", " (skipped)", " (missing)"};
    char buffer[SHOWN_SIZE];
    const char *text = show((const unsigned char *)node->text, node->length, node->name, buffer);
    if (as_trace) print_line(out, depth, EVENTS[node->type], text, "");
    else if (node->type == NODE_TOKEN && is_class(node->kind)) print_line(out, depth, node->name, " ", text);
    else print_line(out, depth, text, MARKS[node->type], "");
}

// This is a loop, because the tree of a long list may be too deep for recursion.
static void print_nodes(const Node *root, bool as_trace, FILE *out)
{
    size_t depth = 0;
    for (const Node *node = root ? root->first_child : NULL; node != NULL;) {
        print_node(node, depth, as_trace, out);
        if (node->first_child) {
            node = node->first_child;
            depth++;
            continue;
        }
        for (; node != root; node = node->parent, depth--) {
            if (as_trace && node->type == NODE_RULE) print_line(out, depth, "Exit ", node->name, "");
            if (node->next_sibling) break;
        }
        node = node->next_sibling;
    }
}

void print_tree(const Result *result, FILE *out)
{
    print_nodes(result->root, false, out);
}

void print_trace(const Result *result, FILE *out)
{
    print_nodes(result->root, true, out);
}

#ifndef NO_MAIN
#if defined(__unix__) || defined(__APPLE__)
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

// Mapping a large file into memory is faster than reading it. Returns NULL for any other file.
static char *map_file(const char *path, size_t *length)
{
    struct stat about;
    if (strcmp(path, "-") == 0 || stat(path, &about) != 0 || about.st_size < 1 << 20) return NULL;
    int file = open(path, O_RDONLY);
    void *text = mmap(NULL, (size_t)about.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    if (text == MAP_FAILED) return NULL;
    *length = (size_t)about.st_size;
    return (char *)text;
}
#else
#define map_file(path, length) NULL
#define munmap(text, length) (void)0
#endif

// Returns NULL if the file cannot be read. `-` is the standard input.
static char *read_file(const char *path, size_t *length)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    char *text = NULL;
    if (file == NULL) return NULL;
    for (size_t size = 1 << 18; text == NULL || *length == size / 2; size *= 2) {
        text = (char *)allocated(realloc(text, size));
        *length += fread(text + *length, 1, size - *length, file);
    }
    if (ferror(file)) {
        free(text);
        text = NULL;
    }
    if (file != stdin) fclose(file);
    return text;
}

int main(int argc, char **argv)
{
    bool tree = false, trace = false;
    int file_count = 0, status = 0;
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--tree") == 0) tree = true;
        else if (strcmp(argv[i], "--trace") == 0) trace = true;
        else argv[++file_count] = argv[i];
    }
    if (file_count == 0) {
        fprintf(stderr, "usage: %s [--tree] [--trace] FILE...\n", argv[0]);
        return 2;
    }
    for (int i = 1; i <= file_count; i++) {
        size_t length = 0;
        char *mapped = map_file(argv[i], &length), *text = mapped ? mapped : read_file(argv[i], &length);
        if (text == NULL) {
            fputs("cannot read ", stderr);
            perror(argv[i]);
            status = 2;
            continue;
        }
        Result result = parse(text, length, tree || trace);
        if (trace) print_trace(&result, stdout);
        if (tree) print_tree(&result, stdout);
        if (file_count > 1) printf("%s: %s\n", argv[i], result.error_count > 0 ? "rejected" : "accepted");
        else if (result.error_count == 0) puts("accepted");
        fflush(stdout);
        for (size_t k = 0; k < result.error_count; k++) {
            const SyntaxError *error = &result.errors[k];
            unsigned long line = (unsigned long)error->line, column = (unsigned long)error->column;
            fprintf(stderr, "%s:%lu:%lu: %s\n", argv[i], line, column, error->message);
        }
        if (result.error_count > 0 && status == 0) status = 1;
        free_result(&result);
        if (mapped) munmap(mapped, length);
        else free(text);
    }
    return status;
}
#endif

