from typing import TypeAlias

Tree: TypeAlias = "tuple[Tree, Tree] | tuple[None, None]"


def grow(depth: int) -> Tree:
    if depth == 0:
        return (None, None)
    return (grow(depth - 1), grow(depth - 1))


def nodes(tree: Tree) -> int:
    if tree[0] is None:
        return 1
    return 1 + nodes(tree[0]) + nodes(tree[1])


def main() -> None:
    lasting = grow(14)
    trees = 4096
    for depth in range(4, 13, 2):
        print(depth, sum(nodes(grow(depth)) for _ in range(trees)))
        trees //= 4
    print(nodes(lasting))


main()
