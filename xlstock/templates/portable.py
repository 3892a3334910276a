"""Some functions as native LAMBDAs, for an Excel that has no Python.

Each takes single cells, and refuses a range: MAX and OR would fold one into a wrong number. In the formulas, $name is
a LAMBDA or LET variable and [$name] an optional parameter.
"""

import re

import numpy as np

from xlstock import functions
from xlstock.templates.build import in_memory
from xlstock.templates.self_test import formula_text
from xlstock.xlsx import look

LAMBDAS = {
    # A single number from $low on. A blank is no number.
    "XS_NUMBER": "LAMBDA($x,$low,IF(ISNUMBER($x),IF(COUNT($x)>1,#VALUE!,IF($x<$low,#NUM!,$x)),#VALUE!))",
    "XS_LAW": 'LAMBDA($law,IF(TRIM($law&"")="","normal",LOWER(TRIM($law))))',
    "XS.GSTOCK": "LAMBDA($t,LET($z,XS_NUMBER($t,-1E+300),MAX(NORM.S.DIST($z,FALSE)-$z*NORM.S.DIST(-$z,TRUE),0)))",
    "XS.POISSON_LOSS": """LAMBDA($level,$mean,LET($s,XS_NUMBER($level,-1E+12),$m,XS_NUMBER($mean,0),
        IF(OR($s<=0,$m=0),MAX($m-$s,0),
        MAX(($m-$s)*GAMMA.DIST($m,INT($s)+1,1,TRUE)+$m*POISSON.DIST(INT($s),$m,FALSE),0))))""",
    # The chance that the unit above $k is used. For negbin, $s is the variance over the mean, less 1.
    "XS_USED": """LAMBDA($k,$m,$s,$law,
        IF($law="poisson",GAMMA.DIST($m,$k+1,1,TRUE),
        IF($law="negbin",BETA.DIST($s/(1+$s),$k+1,$m/$s,TRUE),
        IF($law="normal-units",NORM.S.DIST(($m-$k-0.5)/$s,TRUE),
        $s*(XS.GSTOCK(($k+0.5-$m)/$s)-XS.GSTOCK(($k+1.5-$m)/$s))))))""",
    # The lowest whole level above $low whose risk is within $risk: $stride doubles until one is, then halves.
    "XS_HALVE": """LAMBDA($low,$stride,$risk,$m,$s,$law,IF($stride=1,$low+1,
        XS_HALVE(IF(XS_USED($low+$stride/2,$m,$s,$law)<=$risk,$low,$low+$stride/2),$stride/2,$risk,$m,$s,$law)))""",
    "XS_WHOLE": """LAMBDA($low,$stride,$risk,$m,$s,$law,IF($stride>1E+12,#NUM!,
        IF(XS_USED($low+$stride,$m,$s,$law)<=$risk,XS_HALVE($low,$stride,$risk,$m,$s,$law),
        XS_WHOLE($low+$stride,2*$stride,$risk,$m,$s,$law))))""",
    "XS_REAL": """LAMBDA($m,$s,$over,$under,$law,LET($risk,$over/($over+$under),
        IF(AND($law<>"normal",$law<>"gamma",$law<>"half-normal"),#VALUE!,IF($risk>=1,0,IF($s=0,$m,MAX(0,
        IF($law="normal",$m-$s*NORM.S.INV($risk),
        IF($law="gamma",IF($m=0,0,IF($risk<1E-9,#NUM!,GAMMA.INV(1-$risk,$m*$m/$s/$s,$s*$s/$m))),
        $m-$s/SQRT(1-2/PI())*(NORM.S.INV($risk/2)+SQRT(2/PI()))))))))))""",
    "XS.NEWSVENDOR_S": """LAMBDA($mean,$sd,$holding_cost,$shortage_cost,[$law],
        LET($name,IF(ISOMITTED($law),"normal",XS_LAW($law)),$m,XS_NUMBER($mean,0),$s,IF($name="poisson",0,XS_NUMBER($sd,0)),
        $h,XS_NUMBER($holding_cost,1E-100),$p,XS_NUMBER($shortage_cost,0),$risk,$h/($h+$p)*(1+1E-9)+0*($m+$s),
        IF(OR($name="poisson",$name="negbin"),
        IF(OR($m=0,$risk>=1),0,IF($s*$s>$m*(1+1E-9),XS_WHOLE(-1,1,$risk,$m,$s*$s/$m-1,"negbin"),XS_WHOLE(-1,1,$risk,$m,0,"poisson"))),
        IF(OR($name="normal-units",$name="normal-corrected"),
        IF($risk>=1,0,IF($s=0,INT($m+0.5),XS_WHOLE(-1,1,$risk,$m,$s,$name))),
        XS_REAL($m,$s,$h+0*$risk,$p,$name)))))""",
    # The share of a gamma law of that shape and rate that lies between the bounds.
    "XS_BETWEEN": """LAMBDA($shape,$rate,$a,$b,
        IF($b>1E+99,1,GAMMA.DIST($b,$shape,1/$rate,TRUE))-IF($a=0,0,GAMMA.DIST($a,$shape,1/$rate,TRUE)))""",
    # Takes each count's chance off $rest until none is left.
    "XS_BOUNDED": """LAMBDA($k,$rest,$n,$d,$a,$b,IF($k>100,#NUM!,
        LET($left,$rest-EXP(GAMMALN($k+$n)-GAMMALN($n)-GAMMALN($k+1)+$n*LN($d/($d+1))-$k*LN($d+1))*XS_BETWEEN($n+$k,$d+1,$a,$b),
        IF($left<0,$k,XS_BOUNDED($k+1,$left,$n,$d,$a,$b)))))""",
    "XS.BAYES_SPARES": """LAMBDA($consumed,$observed,$part_cost,$stockout_cost,[$rate_min],[$rate_max],
        LET($n,XS_NUMBER($consumed,0)+1,$d,XS_NUMBER($observed,1E-6),
        $risk,XS_NUMBER($part_cost,1E-100)/MAX(XS_NUMBER($stockout_cost,0),1E-200)*(1-1E-9),
        $a,IF(ISOMITTED($rate_min),0,IF($rate_min&""="",0,XS_NUMBER($rate_min,0))),
        $b,IF(ISOMITTED($rate_max),1E+100,IF($rate_max&""="",1E+100,XS_NUMBER($rate_max,$a))),
        IF($risk+0*($n+$d+$b)>=1,0,IF(AND($a=0,$b>1E+99),XS_WHOLE(-1,1,$risk,$n/$d,1/$d,"negbin"),
        LET($share,XS_BETWEEN($n,$d,$a,$b),IF($share*$risk<1E-11,#NUM!,XS_BOUNDED(0,$share*(1-$risk),$n,$d,$a,$b)))))))""",
    "XS.ECHELON_S1S2": """LAMBDA($mean,$sd,$holding_cost_1,$holding_cost_2,$shortage_cost,$recovery,[$law],
        LET($name,IF(ISOMITTED($law),"normal",XS_LAW($law)),$m,XS_NUMBER($mean,0),$s,XS_NUMBER($sd,0),
        $first,XS_NUMBER($holding_cost_1,1E-100),$second,XS_NUMBER($holding_cost_2,1E-100),$p,XS_NUMBER($shortage_cost,0),
        $share,IF(XS_NUMBER($recovery,0)>1,#NUM!,$recovery),$alone,XS_REAL($m,$s,$first+0*($m+$s),$p,$name),
        $finished,IF($first>$share*$second,MIN($alone,XS_REAL($m,$s,$first-$share*$second,$p*(1-$share),$name)),$alone),
        {1,0}*$finished+{0,1}*$share*MAX(XS_REAL($m,$s,$second,$p,$name)-$finished,0)))""",
    "XS.EOQ": """LAMBDA($demand,$order_cost,$holding_cost,
        IF(XS_NUMBER($holding_cost,0)=0,#NUM!,SQRT(2*XS_NUMBER($demand,0)*XS_NUMBER($order_cost,0)/$holding_cost)))""",
    "XS_TARGET": "LAMBDA($x,IF(XS_NUMBER($x,1E-9)<1,$x,#NUM!))",
    "XS_BY_FILL": """LAMBDA($x,LET($word,LOWER(TRIM($x&"")),
        IF($word="fill",TRUE,IF(OR($word="",$word="cycle"),FALSE,#VALUE!))))""",
    # The sd of demand over the time $t, whose own sd is $ts. Counts vary at least as a Poisson law does.
    "XS_SPREAD": """LAMBDA($m,$sd,$t,$ts,$law,IF($t=0,0*$ts,SQRT($m*$m*$ts*$ts+$t*
        IF($law="poisson",$m,IF($law="negbin",MAX(XS_NUMBER($sd,0)^2,$m),XS_NUMBER($sd,0)^2)))))""",
    "XS_QUANTILE": """LAMBDA($m,$s,$target,$law,IF($law="normal",$m+$s*NORM.S.INV($target),
        XS.NEWSVENDOR_S($m,$s,1-$target,$target,IF($law="poisson","negbin",$law))))""",
    "XS_SHORT": """LAMBDA($y,$m,$s,$law,IF($s=0,MAX($m-$y,0),IF($law="normal",$s*XS.GSTOCK(($y-$m)/$s),
        IF($y<=0,$m-$y,LET($v,$s*$s/$m,
        IF($law="gamma",$m*(1-GAMMA.DIST($y,$m/$v+1,$v,TRUE))-$y*(1-GAMMA.DIST($y,$m/$v,$v,TRUE)),
        IF($v<1+1E-9,XS.POISSON_LOSS($y,$m),
        $m*BETA.DIST(1-1/$v,$y,$m/($v-1)+1,TRUE)-$y*BETA.DIST(1-1/$v,$y+1,$m/($v-1),TRUE))))))))""",
    # By halving, the lowest y above $low where the first demand's short(y), less the second's short(y + q), is allowed.
    "XS_FILL": """LAMBDA($low,$width,$least,$allowed,$m,$s,$m_b,$s_b,$q,$law,IF($width<=$least,$low+$width,
        XS_FILL(IF(XS_SHORT($low+$width/2,$m,$s,$law)-XS_SHORT($low+$width/2+$q,$m_b,$s_b,$law)<=$allowed*(1+1E-10),
        $low,$low+$width/2),$width/2,$least,$allowed,$m,$s,$m_b,$s_b,$q,$law)))""",
    "XS_FILL_FROM": """LAMBDA($low,$allowed,$m,$s,$m_b,$s_b,$q,$law,
        LET($width,2^(INT(LN($m+50*$s+50*$s*$s/MAX($m,1E-9)+$q+2)/LN(2))+1),
        IF(OR($law="normal",$law="gamma"),XS_FILL($low,$width,$width/2^52,$allowed,$m,$s,$m_b,$s_b,$q,$law),
        IF(OR($law="poisson",$law="negbin"),IF($q=INT($q),XS_FILL($low-1,$width,1,$allowed,$m,$s,$m_b,$s_b,$q,$law),#NUM!),
        #VALUE!))))""",
    "XS.SAFETY_STOCK": """LAMBDA($mean,$sd,$lead_time,$target,[$measure],[$review],[$law],[$lead_time_sd],
        LET($name,IF(ISOMITTED($law),"normal",XS_LAW($law)),$m,XS_NUMBER($mean,0),$t,XS_NUMBER($lead_time,0),
        $gap,IF(ISOMITTED($review),0,IF($review&""="",0,XS_NUMBER($review,0))),
        $ts,IF(ISOMITTED($lead_time_sd),0,IF($lead_time_sd&""="",0,XS_NUMBER($lead_time_sd,0))),
        $aim,XS_TARGET($target),$s,XS_SPREAD($m,$sd,$t+$gap,$ts,$name),
        IF(IF(ISOMITTED($measure),FALSE,XS_BY_FILL($measure)),IF($gap=0,#NUM!,IF($m=0,0*$aim,
        XS_FILL_FROM(0,(1-$aim)*$m*$gap,$m*($t+$gap),$s,$m*$t,XS_SPREAD($m,$sd,$t,$ts,$name),0,$name))),
        MAX(XS_QUANTILE($m*($t+$gap),$s,$aim,$name),0))-$m*($t+$gap)))""",
    "XS.REORDER_POINT": """LAMBDA($mean,$sd,$lead_time,$target,[$measure],[$quantity],[$law],[$lead_time_sd],
        LET($name,IF(ISOMITTED($law),"normal",XS_LAW($law)),$m,XS_NUMBER($mean,0),$t,XS_NUMBER($lead_time,0),
        $ts,IF(ISOMITTED($lead_time_sd),0,IF($lead_time_sd&""="",0,XS_NUMBER($lead_time_sd,0))),
        $aim,XS_TARGET($target),$s,XS_SPREAD($m,$sd,$t,$ts,$name),
        IF(IF(ISOMITTED($measure),FALSE,XS_BY_FILL($measure)),IF(ISOMITTED($quantity),#NUM!,
        LET($q,XS_NUMBER($quantity,1E-12),
        XS_FILL_FROM(-$q-IF($name="normal",9*$s,0),(1-$aim)*$q,$m*$t,$s,$m*$t,$s,$q,$name))),
        XS_QUANTILE($m*$t,$s,$aim,$name))))""",
}
# Each function's name, its arguments, and an example.
EXAMPLES = (
    ("SAFETY_STOCK", "mean, sd, lead_time, target, [measure], [review], [law], [lead_time_sd]", (100, 30, 4, 0.95)),
    ("REORDER_POINT", "mean, sd, lead_time, target, [measure], [quantity], [law], [lead_time_sd]", (100, 30, 4, 0.95)),
    ("EOQ", "demand, order_cost, holding_cost", (1200, 45, 3)),
    ("GSTOCK", "t", (0.775,)),
    ("POISSON_LOSS", "level, mean", (3, 2.5)),
    ("NEWSVENDOR_S", "mean, sd, holding_cost, shortage_cost, [law]", (300, 20, 0.2, 0.7, "normal")),
    ("BAYES_SPARES", "consumed, observed, part_cost, stockout_cost, [rate_min], [rate_max]", (7, 2.5, 120, 90000)),
    (
        "ECHELON_S1S2",
        "mean, sd, holding_cost_1, holding_cost_2, shortage_cost, recovery, [law]",
        (10000, 2000, 70, 30, 200, 0.3),
    ),
)
NOTES = (
    "They need Excel for Microsoft 365, Excel 2024 or Excel on the web. LibreOffice has no LAMBDA.",
    "Build on a copy of this workbook, or type them on this sheet and copy it into your own, which takes them along.",
    "Each argument is one cell; fill the formula down for a list.",
    "A fill rate takes the laws normal, gamma, poisson and negbin.",
    "XS.ECHELON_S1S2 takes the laws normal, gamma and half-normal.",
    "With bounds on the rate, XS.BAYES_SPARES gives up to 100 spares, and #NUM! "
    "where the bounds all but rule out the history.",
)


def stored(formula: str) -> str:
    """The formula as a file holds it."""
    formula = re.sub(r"\s*\n\s*", "", formula)
    formula = re.sub(r"\[\$(\w+)\]", r"_xlop.\1", formula).replace("$", "_xlpm.")
    return re.sub(r"\b(LAMBDA|LET|ISOMITTED|NORM\.S\.\w+|GAMMA\.\w+|BETA\.DIST|POISSON\.DIST)\(", r"_xlfn.\1(", formula)


def portable() -> bytes:
    book, stream = in_memory()
    sheet = book.add_worksheet("Portable")
    styles = look.Styles(book)
    for name, formula in LAMBDAS.items():
        book.define_name(name, "=" + stored(formula))
    sheet.write(0, 0, "xlstock without Python", styles(look.TITLE))
    sentence = "Type these functions in any cell of this workbook: they are Excel's own LAMBDAs, and need no add-in."
    sheet.merge_range(1, 0, 1, 3, sentence, styles(look.SENTENCE))
    # The examples are text, since a program with no LAMBDA would show a live one as an error.
    sheet.write_row(3, 0, ["Function", "What it gives", "Type this", "For"], styles(look.HEADER, align="left"))
    for row, (name, signature, example) in enumerate(EXAMPLES, 4):
        answer = ", ".join(f"{value:.6g}" for value in np.atleast_1d(functions.call(name, example)))
        line = [
            f"XS.{name}({signature})",
            functions.FUNCTIONS[name].summary,
            f"=XS.{formula_text(name, example)}",
            answer,
        ]
        sheet.write_row(row, 0, line, styles(bottom=1, bottom_color=look.PALE, text_wrap=True, valign="vcenter"))
        sheet.set_row(row, 34)
    sheet.write_column(row + 2, 0, NOTES, styles(look.REMARK))
    sheet.set_row(1, 30)
    for column, width in enumerate((50, 64, 44, 18)):
        sheet.set_column(column, column, width)
    sheet.hide_gridlines(2)
    look.one_page_wide(sheet)
    book.close()
    return stream.getvalue()
