"""The laws of a solver of correlated equilibria: those of any solver, with joints for answers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from grm_adapters.forms.joints import as_joint
from grm_validation.concepts import COARSE
from grm_validation.joint_judge import JointJudge

from . import laws
from .cases import Case
from .laws import Breach, Law
from .script_parts import check_form, check_gain, check_joint


@dataclass(frozen=True)
class JointCase(Case):
    # The Nash equilibria are only some of the right answers.
    complete_list = None

    @cached_property
    def judge(self) -> JointJudge:  # type: ignore[override]
        return JointJudge(self.game, self.setting.concept)

    def read(self, answer: Any, slack: float) -> Any:
        return as_joint(answer, self.game, slack)


def _with_script_for_joints(law: Law) -> Law:
    def breaches(case: Case) -> Iterator[Breach]:
        for each in law.breaches(case):
            if each.check in (check_form, check_gain):
                arguments = each.arguments | {"coarse": case.setting.concept == COARSE}
                yield Breach(each.detail, check_joint, arguments)
            else:
                yield each

    return law if law is laws.ENDS else law._replace(breaches=breaches)


LAWS = {"one": tuple(map(_with_script_for_joints, laws.LAWS["one"]))}
