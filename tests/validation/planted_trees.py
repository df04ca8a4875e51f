"""Backward induction on trees of perfect information, sound and with planted faults."""

from fractions import Fraction

CHANCE, LEAF = -1, -2


def expected(chances, values):
    return [
        sum(p * paid for p, paid in zip(chances, own, strict=True))
        for own in zip(*values, strict=True)
    ]


def induction(tree, average=expected, passed_up=lambda best: best[0]):
    """Each player takes the first of their best actions."""
    behavior = [[None] * len(own) for own in tree.infosets]

    def value(number):
        node = tree.nodes[number]
        children = [j for j, each in enumerate(tree.nodes) if each.parent == number]
        values = list(map(value, children))
        if node.mover == LEAF:
            return node.payoffs
        if node.mover == CHANCE:
            return average([tree.nodes[j].probability for j in children], values)
        own = [each[node.mover] for each in values]
        best = [j for j, paid in enumerate(own) if paid == max(own)]
        behavior[node.mover][node.infoset] = [int(j == best[0]) for j in range(len(own))]
        return values[passed_up(best)]

    value(0)
    return behavior


def takes_chances_as_even(tree):
    return induction(
        tree, lambda _, values: expected([Fraction(1, len(values))] * len(values), values)
    )


def takes_the_likeliest(tree):
    return induction(tree, lambda chances, values: values[chances.index(max(chances))])


def passes_up_another_tie(tree):
    return induction(tree, passed_up=lambda best: best[-1])
