//! Any text as LaTeX that pdflatex compiles with just amsmath and amssymb.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// `\unicodetext{text}{substitute}` prints the substitute only in pdflatex's default font encoding, which lacks the text.
pub const UNICODE_TEXT: &str = r"% For text in other scripts than Latin, use xelatex or lualatex with a font that has them.
\providecommand{\unicodetext}[2]{{\def\basic{OT1}\expandafter\ifx\csname f@encoding\endcsname\basic#2\else#1\fi}}";

/// Each word is a character and the formula that prints it.
const FORMULAS: &str = r"
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ɛ\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu µ\mu
    ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
    ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX
    ∧\wedge ∨\vee ¬\neg ⊕\oplus ⊗\otimes ⊙\odot ⊤\top ⊥\bot ⊢\vdash ⊣\dashv ⊨\models ∀\forall ∃\exists ∄\nexists
    □\square ◇\Diamond ◊\lozenge ○\bigcirc ∴\therefore
    ≤\leq ≥\geq ⩽\leqslant ⩾\geqslant ≠\neq ≡\equiv ≈\approx ≅\cong ∼\sim ≪\ll ≫\gg ≺\prec ≻\succ ≔:= ∣\mid ∥\parallel
    −- ±\pm ∓\mp ×\times ÷\div ·\cdot ⋅\cdot •\bullet ∙\bullet ∘\circ ∗\ast ⋆\star √\surd ∞\infty ∂\partial ∇\nabla
    ∑\sum ∏\prod ∫\int ′' ″'' ⋯\cdots …\ldots ⋈\bowtie
    ∈\in ∉\notin ∋\ni ∅\emptyset ∪\cup ∩\cap ∖\setminus ⊂\subset ⊃\supset ⊆\subseteq ⊇\supseteq ⊔\sqcup ⊓\sqcap ⊑\sqsubseteq
    ℕ\mathbb{N} ℤ\mathbb{Z} ℚ\mathbb{Q} ℝ\mathbb{R} ℂ\mathbb{C} ℓ\ell
    →\rightarrow ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ↑\uparrow ↓\downarrow ↦\mapsto
    ⟶\longrightarrow ⟹\Longrightarrow ⟺\Longleftrightarrow ↵\hookleftarrow
    ⟨\langle ⟩\rangle 〈\langle 〉\rangle ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil
    ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 ₅_5 ₆_6 ₇_7 ₈_8 ₉_9 ⁰^0 ¹^1 ²^2 ³^3 ⁴^4 ⁺^+ ⁿ^n";

/// The characters beyond ASCII that every font encoding has.
const ALWAYS_PRINTABLE: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ\
    ĂăĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž¡¿§–—‘’“”";

fn formula(c: char) -> Option<String> {
    FORMULAS.split_whitespace().find_map(|word| word.strip_prefix(c)).map(|formula| format!("${formula}$"))
}

pub fn escape(text: &str) -> String {
    let (mut escaped, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(c) = rest.chars().next() {
        let is_foreign_letter = |c: char| !c.is_ascii() && c.is_alphabetic() && !ALWAYS_PRINTABLE.contains(c);
        let word_length = rest.find(|c| !is_foreign_letter(c)).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(word_length.max(c.len_utf8()));
        match c {
            '&' | '%' | '#' | '$' => escaped.extend(['\\', c]),
            // The text fonts lack these, or join them with their neighbours. The typewriter font has all of ASCII.
            '\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"' => {
                escaped += &format!("\\texttt{{\\char{}}}", c as u32)
            }
            '`' => escaped += r"{}`{}",
            '-' | '\'' | ',' => escaped.extend([c, '{', '}']),
            '␣' => escaped += r"\textvisiblespace{}",
            _ if c.is_ascii() || ALWAYS_PRINTABLE.contains(c) => escaped.push(c),
            // A Greek letter alone is a symbol, and several are a word.
            _ => match formula(c).filter(|_| piece.chars().count() == 1) {
                Some(formula) => escaped += &formula,
                None => escaped += &format!(r"\unicodetext{{{piece}}}{{{}}}", substitute(piece)),
            },
        }
        rest = after;
    }
    escaped
}

/// The letters without their accents, or else their code points.
fn substitute(text: &str) -> String {
    let of = |c: char| match c {
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ => formula(c).unwrap_or_else(|| format!("{{[U+{:04X}]}}", c as u32)),
    };
    text.nfd().filter(|&c| !is_combining_mark(c)).map(of).collect()
}

#[test]
fn symbols_become_formulas_and_words_of_other_scripts_get_a_substitute() {
    assert_eq!(escape("λx ∧ é_"), r"$\lambda$x $\wedge$ é\texttt{\char95}");
    assert_eq!(escape("όρ 式"), r"\unicodetext{όρ}{$o$$\rho$} \unicodetext{式}{{[U+5F0F]}}");
}
