// A recursive-descent parser for @grammar@, made by llstep. It needs Java 8 or later.
//
// As a program:  javac @file@ && java @class@ [--tree] [--trace] FILE...
// It exits with 0 if there is no syntax error, with 1 if there is one, and with 2 if it cannot read a file.
//
// From your own code:
//     @class@.Result result = @class@.parse(text);  // then see result.errors and result.tree
@if notes

@notes@
@end

import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.concurrent.CompletableFuture;

@visibility@final class @class@ {
    /** The kinds of token. */
    public enum Kind {
        @kinds@
    }

    public enum Rule {
        @rules@
    }

    // ---- The parser: one method for each rule.

    @procedures@

    // ---- What your own code can use.

    public static final class Token {
        public final Kind kind;
        public final String text;
        public final int line, column;

        Token(Kind kind, String text, int line, int column) {
            this.kind = kind;
            this.text = text;
            this.line = line;
            this.column = column;
        }
    }

    /** Error recovery makes the last two. */
    public enum NodeType { RULE, TOKEN, SKIPPED, MISSING }

    public static final class Node {
        public final NodeType type;
        /** The name of the rule or the terminal. */
        public final String name;
        /** Null unless the type is RULE. */
        public final Rule rule;
        /** The token itself, or else the lookahead at which the node begins. */
        public final Token token;
        public final List<Node> children = new ArrayList<>();
        public final Node parent;
@if enter_again
        private boolean continuesList;
@end

        Node(NodeType type, String name, Rule rule, Token token, Node parent) {
            this.type = type;
            this.name = name;
            this.rule = rule;
            this.token = token;
            this.parent = parent;
        }
    }

    public static final class SyntaxError {
        public final int line, column;
        public final String message;

        SyntaxError(Token token, String message) {
            this.line = token.line;
            this.column = token.column;
            this.message = message;
        }
    }

    public static final class Result {
        public final List<SyntaxError> errors = new ArrayList<>();
        /** The node of the start rule, or null. */
        public Node tree;
        /** Holds the tree, and the tokens that were skipped before and after it. */
        private final Node root = new Node(NodeType.RULE, "", null, null, null);

        public void printTree(PrintStream out) {
            print(root, false, out);
        }

        public void printTrace(PrintStream out) {
            print(root, true, out);
        }
    }

    public static Result parse(String text) {
        return parse(text, true);
    }

    /** Without a tree, the text is only checked, which is faster. */
    public static Result parse(String text, boolean buildsTree) {
        @class@ instance = new @class@(text, buildsTree);
        // A thread of its own has room for MAX_DEPTH calls.
        CompletableFuture.runAsync(instance::run, task -> new Thread(null, task, "parser", STACK_SIZE).start()).join();
        return instance.result;
    }

    // ---- What the methods of the rules are made of.

    /** The most rules that may be open at once. A deeper input is an error, and cannot overflow the stack. */
    private static final int MAX_DEPTH = @max_depth@;
    private static final long STACK_SIZE = 128L << 20;

    private final Scanner scanner;
    private final Result result = new Result();
    private Token lookahead;
    /** The kinds that were looked for at the lookahead. */
    private final Set<Kind> expected = EnumSet.noneOf(Kind.class);
    private int depth;
    /** The node of the innermost rule, or null if no tree is built. */
    private Node node;
@if checks
    /** For each open rule, what follows it in all the rules around it. */
    private final Deque<Followers> contexts = new ArrayDeque<>();
@end
@if recovers
    /** How many tokens must still be matched before errors are reported again. */
    private int quiet;
@end

    private @class@(String text, boolean buildsTree) {
        scanner = new Scanner(text);
        node = buildsTree ? result.root : null;
    }

    private static final class Stop extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    private void run() {
        lookahead = scanner.next();
        try {
            @start@
            if (!at(Kind.END_OF_INPUT)) {
                report();
@if recovers
                skipTo(BEFORE_END.next);
@end
            }
        } catch (Stop stop) {
            // The error has been noted.
        }
        result.tree = result.root.children.stream().filter(child -> child.rule != null).findFirst().orElse(null);
    }

    /** Is the lookahead one of these? If not, an error message may later say that they were expected. */
    private boolean at(Kind... kinds) {
        for (Kind kind : kinds) {
            if (lookahead.kind == kind) return true;
            expected.add(kind);
        }
        return false;
    }
@if at_any

    private boolean atAny(Set<Kind> kinds) {
        expected.addAll(kinds);
        return kinds.contains(lookahead.kind);
    }
@end

    /** Takes the lookahead, and reads the next token. */
    private void advance() {
        addNode(NodeType.TOKEN, nameOf(lookahead.kind), null);
@if recovers
        if (quiet > 0) quiet--;
@end
        expected.clear();
        lookahead = scanner.next();
    }

@if anchor
    /** Takes a token of this kind. If it is missing, skips to an anchor and goes on without it. */
@else
    /** Takes a token of this kind, which must be there. */
@end
    private void expect(Kind kind@and_anchors@) {
        if (at(kind)) {
            advance();
            return;
        }
        report();
@if anchor
        skipTo(inContext(followers).anchors);
@end
@if recovers
        addNode(NodeType.MISSING, nameOf(kind), null);
@end
    }
@if fail

    /** No alternative fits. One of these kinds would have. */
    private void fail(Set<Kind> kinds) {
        expected.addAll(kinds);
        report();
    }
@end
@if checks

    /** What can follow a symbol in its rule. */
    private static final class Followers {
        /** The tokens that can come next. */
        final Set<Kind> next;
        /** Whether the rule can end here. */
        final boolean mayEnd;
@if anchor
        /** The tokens that the rest of the rule waits for. */
        final Set<Kind> anchors;

        Followers(Set<Kind> next, boolean mayEnd, Set<Kind> anchors) {
            this.anchors = anchors;
@else

        Followers(Set<Kind> next, boolean mayEnd) {
@end
            this.next = next;
            this.mayEnd = mayEnd;
        }
    }

    private static final class Nonterminal {
        /** FOLLOW is given only for a nullable nonterminal. */
        final Set<Kind> first, follow;
        final boolean isNullable, isBracket;

        Nonterminal(Set<Kind> first, Set<Kind> follow, boolean isNullable, boolean isBracket) {
            this.first = first;
            this.follow = follow;
            this.isNullable = isNullable;
            this.isBracket = isBracket;
        }
    }

    private static Set<Kind> union(Set<Kind> a, Set<Kind> b) {
        Set<Kind> union = EnumSet.copyOf(a);
        union.addAll(b);
        return union;
    }

    /** Joins what follows in the innermost rule with what follows that rule. */
    private Followers inContext(Followers followers) {
        if (contexts.isEmpty()) return followers;
        Followers outer = contexts.peek();
        Set<Kind> next = followers.mayEnd ? union(followers.next, outer.next) : followers.next;
@if anchor
        return new Followers(next, false, union(followers.anchors, outer.anchors));
@else
        return new Followers(next, false);
@end
    }

    /** The tokens that can come before a nonterminal is parsed. */
    private Set<Kind> canCome(Rule rule, Followers followers) {
        Nonterminal sets = NONTERMINALS[rule.ordinal()];
        return sets.isNullable ? union(sets.first, inContext(followers).next) : sets.first;
    }

    /** Does the LL(1) table have an entry for this nonterminal and the lookahead? */
    private boolean canGoOn(Rule rule) {
        Nonterminal sets = NONTERMINALS[rule.ordinal()];
        if (sets.first.contains(lookahead.kind)) return true;
        if (!sets.follow.contains(lookahead.kind)) return false;
        expected.addAll(sets.first);
        return true;
    }

    private boolean giveUp(Rule rule) {
        Nonterminal sets = NONTERMINALS[rule.ordinal()];
        if (!(sets.isBracket && sets.isNullable)) addNode(NodeType.MISSING, RULE_NAMES[rule.ordinal()], null);
        return false;
    }
@end
@if check

@if anchor
    /** Can this nonterminal be parsed? If not, skips to an anchor and asks again. */
@else
    /** Can this nonterminal be parsed? If not, that is an error. */
@end
    private boolean check(Rule rule, Followers followers) {
        if (canGoOn(rule)) return true;
        expected.addAll(canCome(rule, followers));
        report();
@if anchor
        skipTo(union(NONTERMINALS[rule.ordinal()].first, inContext(followers).anchors));
        if (canGoOn(rule)) return true;
@end
        return giveUp(rule);
    }
@end
@if synchronize

    /** Tokens are skipped only at a synchronisation point: up to one that can come at this very place. */
    private boolean synchronize(Rule rule, Followers followers) {
        Set<Kind> next = canCome(rule, followers);
        if (!next.contains(lookahead.kind)) {
            expected.addAll(next);
            report();
            skipTo(next);
        }
        return next.contains(lookahead.kind) && canGoOn(rule) || giveUp(rule);
    }
@end

@if recovers
    /** Reports an error at the lookahead, unless it comes so soon after the last that it may be caused by that. */
    private void report() {
        if (quiet == 0) result.errors.add(new SyntaxError(lookahead, message()));
        quiet = @error_distance@;
        expected.clear();
    }

    private void skipTo(Set<Kind> kinds) {
        while (!kinds.contains(lookahead.kind) && lookahead.kind != Kind.END_OF_INPUT) {
            addNode(NodeType.SKIPPED, nameOf(lookahead.kind), null);
            lookahead = scanner.next();
        }
    }
@else
    /** Reports an error at the lookahead, and ends the parse. */
    private void report() {
        result.errors.add(new SyntaxError(lookahead, message()));
        throw new Stop();
    }
@end

    private String message() {
@if messages
        // The messages of the grammar's %on lines, the most specific first.
@each messages
        if (@condition@) return @text@;
@end
@end
@if general_message
        return @general_message@;
@else
        List<String> wanted = new ArrayList<>();
        for (Kind kind : expected) {
            if (kind.compareTo(Kind.END_OF_INPUT) <= 0) wanted.add(DESCRIPTIONS[kind.ordinal()]);
        }
        String found = DESCRIPTIONS[lookahead.kind.ordinal()], text = show(lookahead);
        if (isClass(lookahead.kind) && !text.equals(found)) found += " `" + text + "`";
        if (wanted.isEmpty()) return "no token can come here; found " + found;
        String last = wanted.remove(wanted.size() - 1);
        return "expected " + String.join(", ", wanted) + (wanted.isEmpty() ? "" : " or ") + last + ", found " + found;
@end
    }

    private void enter(Rule rule@and_followers@) {
        if (depth++ == MAX_DEPTH) {
            result.errors.add(new SyntaxError(lookahead, "the input is nested too deeply"));
            throw new Stop();
        }
@if checks
        contexts.push(inContext(followers));
@end
        node = addNode(NodeType.RULE, RULE_NAMES[rule.ordinal()], rule);
    }
@if enter_again

    /** Stands for the call with which a list rule ends, so that a long list needs no deep stack. */
    private void enterAgain(Rule rule) {
        node = addNode(NodeType.RULE, RULE_NAMES[rule.ordinal()], rule);
        if (node != null) node.continuesList = true;
    }
@end

    private void leave() {
        depth--;
@if checks
        contexts.pop();
@end
        if (node == null) return;
@if enter_again
        while (node.continuesList) node = node.parent;
@end
        node = node.parent;
    }

    private Node addNode(NodeType type, String name, Rule rule) {
        if (node == null) return null;
        Node child = new Node(type, name, rule, lookahead, node);
        node.children.add(child);
        return child;
    }

