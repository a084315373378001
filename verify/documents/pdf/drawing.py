"""What a page draws, sorted into rules, posts, boxes and curves."""

from itertools import chain, pairwise

from playa.utils import apply_matrix_pt, transform_bbox

from verify.documents.pdf.atoms import Page, Shape

Matrix = tuple[float, float, float, float, float, float]
Point = tuple[float, float]
THICKEST_RULE = 1.6
MANY = 3000  # curves on a page; the further ones only widen the last


def add_path(page: Page, strokes: list[list[Point]], matrix: Matrix, clip: Shape) -> None:
    for stroke in strokes if len(strokes) < 400 else [list(chain(*strokes))]:
        if len(stroke) < 2:
            continue
        square = len(stroke) < 8 and all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(stroke))
        if not square and len(page.curves) > MANY:
            x, y = apply_matrix_pt(matrix, stroke[0])
            if not page.curves[-1].grown(10).holds(spot := Shape(x, y, x + 1, y + 1)) and clip.holds(spot):
                page.curves.append(spot)
            continue
        xs, ys = zip(*stroke, strict=True)
        shape = Shape(*transform_bbox(matrix, (min(xs), min(ys), max(xs), max(ys))))
        if not clip.meets(shape):
            continue
        if square or len(stroke) > 15 or shape.height < 6 or not _split_root(page, stroke, matrix, shape):
            add_shape(page, shape if clip.holds(shape) else shape.cut(clip), page.boxes if square else page.curves)


def add_shape(page: Page, shape: Shape, others: list[Shape]) -> None:
    if shape.height <= THICKEST_RULE and shape.width > max(1.5, 2.5 * shape.height):
        page.rules.append(shape)
    elif shape.width <= THICKEST_RULE and shape.height > 3:
        page.posts.append(shape)
    elif shape.width + shape.height > 2:
        others.append(shape)


def _split_root(page: Page, stroke: list[Point], matrix: Matrix, shape: Shape) -> bool:
    """A root that is drawn in one with its bar, as a hook and a rule."""
    points = [apply_matrix_pt(matrix, point) for point in stroke]
    corner = min((x for x, y in points if y < shape.top + 1.2), default=shape.left)
    low = [x for x, y in points if y >= shape.top + 1.2]
    if len(low) < 2 or max(low) > corner or not 2 < corner - shape.left < 15 or shape.right - corner < 3:
        return False
    page.rules.append(Shape(corner, shape.top, shape.right, shape.top + 0.5))
    page.curves.append(shape._replace(right=corner))
    return True


def join_rules(page: Page) -> None:
    """Rules and posts that are drawn twice or in parts, as one."""
    page.rules = _joined(page.rules)
    page.posts = [_turned(post) for post in _joined([_turned(post) for post in page.posts])]


def _turned(shape: Shape) -> Shape:
    return Shape(shape.top, shape.left, shape.bottom, shape.right)


def _joined(rules: list[Shape]) -> list[Shape]:
    levels: list[list[Shape]] = []
    for rule in sorted(rules, key=lambda rule: rule.top + rule.bottom):
        if not levels or rule.level - levels[-1][0].level > 0.3:
            levels.append([])
        levels[-1].append(rule)
    joined: list[Shape] = []
    for level in levels:
        edge = -1e9
        for rule in sorted(level, key=lambda rule: rule.left):
            long = bool(joined) and min(rule.width, joined[-1].width) > 25 and len(level) > 2  # the cells of a table
            if rule.left > edge + (1.1 if long else 0.55):
                joined.append(rule)
            elif rule.right > edge:
                joined[-1] = joined[-1]._replace(right=rule.right)
            edge = max(edge, rule.right)
    return joined
