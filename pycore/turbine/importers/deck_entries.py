"""Finds the entries of an OpenFAST input file: by position where OpenFAST does, else by label."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from pycore.turbine.importers.deck_words import (
    Word,
    as_flag,
    is_default,
    is_plain_row,
    leading_numbers,
    plain_label,
    words_of,
)

# The lines of the files that OpenFAST reads by position, as far as we need them.
#   -  any line           Name   a number       Name?  a flag        Name$  any word
#   Name,  a list         Name(1:3)  a line for each        [Name]  as many rows as that entry says
#   @4.2  only from that version on
_ROTOR = "EDFile$ BDBldFile(1:3)$"
_LAYOUTS = {
    "main": f"""
        - - - Echo? AbortLevel$ TMax DT ModCoupling@5 InterpOrder NumCrctn RhoInf@5 ConvTol@5
        MaxConvIter@5 DT_UJac UJacSclFact - NRotors@5 CompElast CompInflow CompAero CompServo
        CompSeaSt@4 CompHydro CompSub CompMooring CompIce CompSoil@5 MHK MirrorRotor,@5
        - Gravity AirDens WtrDens KinVisc SpdSound Patm Pvap WtrDpth MSL2SWL
        - {_ROTOR} InflowFile$ AeroFile$ ServoFile$ SeaStFile$@4 HydroFile$ SubFile$ MooringFile$
        IceFile$ SoilFile$@5 [NRotors]@5
        - SumPrint? SttsTime ChkptTime DT_Out TStart OutFileFmt TabDelim? OutFmt$ - Linearize?""",
    "ElastoDyn": """
        - - - Echo? Method DT - FlapDOF1? FlapDOF2? EdgeDOF? PitchDOF?@5 TeetDOF? DrTrDOF? GenDOF?
        YawDOF? TwFADOF1? TwFADOF2? TwSSDOF1? TwSSDOF2? PtfmSgDOF? PtfmSwDOF? PtfmHvDOF? PtfmRDOF?
        PtfmPDOF? PtfmYDOF? - OoPDefl IPDefl BlPitch(1:3) TeetDefl Azimuth RotSpeed NacYaw TTDspFA
        TTDspSS PtfmSurge PtfmSway PtfmHeave PtfmRoll PtfmPitch PtfmYaw
        - NumBl TipRad HubRad PreCone(1:3) HubCM UndSling Delta3 AzimB1Up OverHang ShftGagL ShftTilt
        NacCMxn NacCMyn NacCMzn NcIMUxn NcIMUyn NcIMUzn Twr2Shft TowerHt TowerBsHt PtfmCMxt PtfmCMyt
        PtfmCMzt PtfmRefxt@5 PtfmRefyt@5 PtfmRefzt - TipMass(1:3) PBrIner(1:3)@5 BlPIner(1:3)@5
        HubMass HubIner HubIner_Teeter@4.2 GenIner NacMass NacYIner YawBrMass PtfmMass PtfmRIner
        PtfmPIner PtfmYIner PtfmXYIner@4 PtfmYZIner@4 PtfmXZIner@4 - BldNodes BldFile(1:3)$
        - TeetMod TeetDmpP TeetDmp TeetCDmp TeetSStP TeetHStP TeetSSSp TeetHSSp -@4 YawFrctMod@4
        M_CSmax@4 M_FCSmax@4 M_MCSmax@4 M_CD@4 M_FCD@4 M_MCD@4 sig_v@4 sig_v2@4 OmgCut@4
        - GBoxEff GBRatio DTTorSpr DTTorDmp - Furling? FurlFile$ - TwrNodes TwrFile$ - SumPrint?""",
    "tower": """
        - - - NTwInpSt TwrFADmp(1:2) TwrSSDmp(1:2) - FAStTunr(1:2) SSStTunr(1:2) AdjTwMa AdjFASt
        AdjSSSt - - - [NTwInpSt] - TwFAM1Sh(2:6) TwFAM2Sh(2:6) - TwSSM1Sh(2:6) TwSSM2Sh(2:6)
        -@4.2 NTwCMass@4.2""",
    "ElastoDyn's blade": """
        - - - NBlInpSt BldFlDmp(1:2) BldEdDmp(1) - FlStTunr(1:2) AdjBlMs AdjFlSt AdjEdSt
        - - - [NBlInpSt] - BldFl1Sh(2:6) BldFl2Sh(2:6) BldEdgSh(2:6)""",
    "AeroDyn's blade": "- - - NumBlNds - - [NumBlNds]",
    "BeamDyn": """
        - - - Echo? QuasiStaticInit? rhoinf quadrature refine n_fact DTBeam load_retries NRMax
        stop_tol tngt_stf_fd$ tngt_stf_comp$ tngt_stf_pert tngt_stf_difftol RotStates?
        - member_total kp_total [member_total] - - [kp_total] - order_elem - BldFile$""",
}
_VERSIONS = 5.0, 4.2, 4.0, 3.5
# In the other files OpenFAST checks the labels, but not those of the lines after these.
_UNLABELLED_AFTER = {
    "NumAFfiles": ("AFNames",),
    "UseBlCm": ("ADBlFile(1)", "ADBlFile(2)", "ADBlFile(3)"),
    "NWindVel": ("WindVxiList", "WindVyiList", "WindVziList"),
} | {f"Num{place}StC": (f"{place}StCfiles",) for place in "BNTS"}
_SLOT = re.compile(r"(-|\[\w+\]|\w+(?:\(\d\))?)(?:\((\d):(\d)\))?([?$,]?)(?:@([\d.]+))?")
_LABEL = re.compile(r"[A-Za-z][\w()]*")
_TITLE_LINES = 2


class Entry(NamedTuple):
    """A label, its line counted from 0, and the words of its value."""

    label: str
    line: int
    words: Sequence[Word]


def find_entries(lines: Sequence[str]) -> dict[str, list[Entry]]:
    """By plain label. A label comes again for each rotor, and for each table of a polar."""
    placed = _by_position(lines)
    first = placed[-1].line + 1 if placed else 0
    labelled = [entry for at in range(first, len(lines)) for entry in _by_label(at, lines[at])]
    found: dict[str, list[Entry]] = {}
    for entry in (*placed, *(one for one in labelled if one.line >= _TITLE_LINES)):
        found.setdefault(plain_label(entry.label), []).append(entry)
    for entry in labelled:  # a title may hold any words
        found.setdefault(plain_label(entry.label), [entry])
    for before, labels in _UNLABELLED_AFTER.items():
        for entry in found.get(plain_label(before), [])[:1]:
            following = (at for at in range(entry.line + 1, len(lines)) if words_of(lines[at]))
            for label, at in zip(labels, following, strict=False):
                found[plain_label(label)] = [Entry(label, at, _value(words_of(lines[at])))]
    return found


def _value(words: Sequence[Word]) -> Sequence[Word]:
    """The first word, and the rest of a list."""
    for count, word in enumerate(words[1:], 1):
        is_flag = word.text.lower().strip(".") in ("t", "f", "true", "false")
        if not (word.is_quoted or is_flag or leading_numbers([word.text])):
            return words[:count]
    return words


def _by_label(at: int, line: str) -> Iterator[Entry]:
    """The label may stand after its value or before it."""
    words = [] if is_plain_row(line) else words_of(line)
    if len(words) < 2 or words[0].text.startswith(("--", "==")):
        return
    value = _value(words)
    if len(value) < len(words) and (label := _LABEL.match(words[len(value)].text)):
        yield Entry(label[0], at, value)
    if not words[0].is_quoted and _LABEL.fullmatch(words[0].text):
        yield Entry(words[0].text, at, _value(words[1:]))


def _by_position(lines: Sequence[str]) -> list[Entry]:
    """The entries of the first layout that OpenFAST could read from these lines, if any."""
    every = range(len(lines))
    # From version 4 on, ElastoDyn's blade file may hold comments and empty lines anywhere.
    uncommented = [at for at in every if lines[at].strip()[:1] not in "!#%"]
    tries: list[tuple[str, float, Sequence[int]]]
    tries = [(layout, version, every) for layout in _LAYOUTS.values() for version in _VERSIONS]
    tries.append((_LAYOUTS["ElastoDyn's blade"], 4.0, uncommented))
    for layout, version, kept in tries:
        if entries := _follow(deque(_slots(layout, version)), deque(kept), lines):
            return entries
    return []


@cache
def _slots(layout: str, version: float) -> tuple[tuple[str, str], ...]:
    """Each line's label and the mark of its kind."""
    slots = []
    for name, low, high, kind, since in _SLOT.findall(layout):
        if version >= float(since or 0):
            indexes = [f"({n})" for n in range(int(low), int(high) + 1)] if low else [""]
            slots += [(name + index, kind) for index in indexes]
    return tuple(slots)


def _follow(slots: deque[tuple[str, str]], left: deque[int], lines: Sequence[str]) -> list[Entry]:
    """Empty unless every line holds its kind of value."""
    entries: list[Entry] = []
    while slots:
        label, kind = slots.popleft()
        if label.startswith("["):
            given = next(one.words[0].text for one in entries if one.label == label[1:-1])
            count = int(sum(leading_numbers([given])))
            if not 0 < count <= len(left):
                return []
            more = [("", "")] * count
            if label == "[NRotors]":
                more = list(_slots(f"- {_ROTOR} ServoFile$", 5.0)) * (count - 1)
            slots.extendleft(reversed(more))
            continue
        while (
            left and label != "-" and not words_of(lines[left[0]])
        ):  # a value may follow empty lines
            left.popleft()
        if not left:
            return []
        own = words_of(lines[at := left.popleft()])
        if label != "-" and not _is_of_kind(own[0].text, kind):
            return []
        if label not in ("-", ""):
            entries.append(Entry(label, at, _value(own) if kind == "," else own[:1]))
    return entries


def _is_of_kind(text: str, kind: str) -> bool:
    if kind == "?":
        return as_flag(text) is not None
    return kind != "" or is_default(text) or bool(leading_numbers([text]))
