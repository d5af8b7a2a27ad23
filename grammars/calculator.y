/* A yacc grammar, for the LR engines. It is ambiguous on purpose: %left and
   %prec settle every conflict. After an error, the parser drops the rest of
   the statement, exactly as Bison's would. */

%token NUMBER
%left '+' '-'
%left '*' '/'
%precedence NEGATIVE

%%

lines : %empty
      | lines line
      ;
line  : expr ';'                { printf("%d\n", $1); }
      | error ';'               { yyerrok; }
      ;
expr  : expr '+' expr           { $$ = $1 + $3; }
      | expr '-' expr           { $$ = $1 - $3; }
      | expr '*' expr           { $$ = $1 * $3; }
      | expr '/' expr           { $$ = $1 / $3; }
      | '-' expr %prec NEGATIVE { $$ = -$2; }
      | '(' expr ')'            { $$ = $2; }
      | NUMBER
      ;
