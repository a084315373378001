"""A name with brackets after it that is no product: a state at another time, or a general function's derivative."""

from itertools import accumulate

from verify.notation.names import Vocabulary
from verify.notation.tokens import Token

TURNED = {"+": "-", "-": "+"}


def with_applications(tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """The tokens, whose brackets match, with each such form as a call."""
    tokens = list(tokens)
    for k in reversed(range(len(tokens) - 3)):
        if tokens[k].kind == "NAME" and tokens[k].text in vocabulary.varying and tokens[k + 1][:2] == ("OPEN", "("):
            _at_time(tokens, k, vocabulary)
        elif vocabulary.functions:
            _point_last(tokens, k, vocabulary)
            _derivative(tokens, k, vocabulary)
    return tokens


def _at_time(tokens: list[Token], k: int, vocabulary: Vocabulary) -> None:
    """S(t - tau) is lag(S, tau), unless t is declared; and then S(0) is initial(S)."""
    name, opening, first, second = tokens[k : k + 4]
    if "t" in vocabulary.names:
        if first[:2] == ("NUMBER", "0") and second.kind == "CLOSE":
            tokens[k : k + 3] = [Token("FUNC", "initial", name.span), opening, name]
    elif first[:2] == ("NAME", "t") and second[:2] == ("SIGN", "-"):
        depth, j = 0, k + 4
        while depth or tokens[j].kind != "CLOSE":
            depth += (tokens[j].kind == "OPEN") - (tokens[j].kind == "CLOSE")
            if not depth and tokens[j].kind == "SIGN":
                tokens[j] = tokens[j]._replace(text=TURNED.get(tokens[j].text, tokens[j].text))
            j += 1
        tokens[k : k + 4] = [Token("FUNC", "lag", name.span), opening, name, Token("COMMA", ",", second.span)]


def _closing(tokens: list[Token], opening: int) -> int:
    depths = accumulate((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens[opening:])
    return opening + next(k for k, depth in enumerate(depths) if not depth)


def _point_last(tokens: list[Token], k: int, vocabulary: Vocabulary) -> None:
    """The derivative of f(S^*, 0) by I means that of f, taken there."""
    if tokens[k][:2] == ("FUNC", "diff") and tokens[k + 2].kind == "FUNC" and tokens[k + 3][:2] == ("OPEN", "("):
        inner, outer = _closing(tokens, k + 3), _closing(tokens, k + 1)
        point, by = tokens[k + 3 : inner + 1], tokens[inner + 1 : outer]
        is_general = (
            len(by) > 1 and by[0].kind == "COMMA" and f"{tokens[k + 2].text}_{by[1].text}" in vocabulary.functions
        )
        if is_general and not any(token.kind == "NAME" and token.text in vocabulary.states for token in point):
            tokens[k + 2 : outer + 1] = [tokens[k + 2]._replace(kind="NAME"), *by, tokens[outer], *point]


def _derivative(tokens: list[Token], k: int, vocabulary: Vocabulary) -> None:
    """g'(0), and a partial derivative with its point after it, are calls of g_I and f_I."""
    if tokens[k].kind == "NAME":
        function, end = tokens[k].text, k + 1
        while end < len(tokens) and tokens[end].kind == "PRIME":
            end += 1
        own = sorted((name for name in vocabulary.functions if name.startswith(f"{function}_")), key=len)
        names = own[end - k - 2 : end - k - 1] if len(own) == 2 and end > k + 1 else []
    elif tokens[k][:2] == ("FUNC", "diff") and tokens[k + 2].kind == "NAME":
        function, end = tokens[k + 2].text, _closing(tokens, k + 1) + 1
        by = [token.text for token in tokens[k + 4 : end - 1 : 2]]
        names = [f"{function}_{joint.join(by)}" for joint in ("", "_")]
    else:
        return
    called = end < len(tokens) and tokens[end][:2] == ("OPEN", "(")
    for name in names if called and function in vocabulary.functions else ():
        if name in vocabulary.functions:
            tokens[k:end] = [Token("FUNC", name, (tokens[k].span[0], tokens[end - 1].span[1]))]
            return
