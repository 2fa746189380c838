"""The words for months, weeks, years and totals in many languages, and tests for them.

All are in lower case without accents, as `simplified` returns a label.
"""

import re
import unicodedata
from functools import cache

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber maerz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari marts april maj juni juli augusti september oktober november desember",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad "
    "grudzien",
    "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_UNIT_WORDS = {
    "week": "w wk week kw cw woche kalenderwoche semaine semana settimana uke vecka 周 週 주",
    "month": "m mo mth month monat mois mes mese maand 月 月份",
    "quarter": "q qtr quarter quartal trimestre trim kwartaal 季 季度 四半期 분기",
    "half": "h hy hj half halbjahr semestre",
    "period": "p per period periode periodo 期",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}

_FISCAL = "fy fiscal gj 财年 年度"
_YEAR = "year yr cy jahr annee an ano anno jaar 年 년"
FISCAL_WORDS = frozenset(_FISCAL.split())
YEAR_WORDS = FISCAL_WORDS | frozenset(_YEAR.split())

# Words that may stand in a label without changing which period it is.
_FILLERS = (
    "st nd rd th er of de del the no nr 第 日 号 일 "
    "mon tue tues wed thu thur thurs fri sat sun "
    "monday tuesday wednesday thursday friday saturday sunday "
    "total actual actuals act forecast fcst fc budget bud plan estimate est ist soll prognose "
    "ending ended end commencing beginning starting start from wc we"
)
FILLERS = frozenset(_FILLERS.split())

_TOTAL = (
    "total totals subtotal sum average avg mean ytd qtd cumulative overall "
    "summe zwischensumme jahressumme gesamt gesamtjahr gesamtsumme insgesamt durchschnitt "
    "mittelwert totaux somme cumul moyenne suma soma promedio totale somma totaal razem toplam "
    "gesamtergebnis teilsumme endsumme subtotaal eindtotaal subtotale totalt summa totalsumma "
    "итог итого всего σ ∑ 合计 合計 总计 總計 小计 小計 累计 总和 平均 全年 합계"
)
_TOTAL_WORDS = frozenset(_TOTAL.split())
_BESIDE_TOTAL = (
    "grand sub running all of the families products resources projects plant "
    "general geral generale complessivo sous genel ara общии"
)
_WHOLE_YEAR_WORDS = YEAR_WORDS | {"full", "whole", "to", "date", "annual", "yearly"}

_CHINESE_DIGITS = "一二三四五六七八九"
_CHINESE_NUMBER = re.compile(rf"([{_CHINESE_DIGITS}]?)(十?)([{_CHINESE_DIGITS}]?)(?=[月季周期])")


def simplified(label: str) -> str:
    """A label in lower case, without accents or bracketed remarks, and 一月 or 1月 as "january"."""
    letters = unicodedata.normalize("NFKD", label[:200].replace("ı", "i").replace("º", ""))
    text = "".join(c for c in letters if not unicodedata.combining(c))
    text = unicodedata.normalize("NFC", text).casefold()
    text = re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]", "", text).strip(" *")
    text = _CHINESE_NUMBER.sub(_in_digits, text).replace("上半年", " h1").replace("下半年", " h2")
    return re.sub(r"(?<!\d)0?(1[0-2]|[1-9])\s*(?:月份?|월)", _month_name, text).replace("第", " ")


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|∑", text)


def month_of(word: str) -> int | None:
    """A month's number from 1, given its name or its first three or more letters; else None."""
    return _months().get(word)


def month_name(number: int) -> str:
    """A month's short English name, such as "Mar"."""
    return _MONTH_NAMES[0].split()[(number - 1) % 12][:3].title()


def is_total(label: str) -> bool:
    """Whether a label has words that mark a total: "Total", "Q1 total", "YTD", "Full year"."""
    words = set(words_in(simplified(label)))
    is_whole_year = words <= _WHOLE_YEAR_WORDS and not re.search(r"\d", label)
    return bool(words & _TOTAL_WORDS) or (is_whole_year and bool(words - {"date", "to"}))


def is_only_total(label: str) -> bool:
    """Whether a label says "total" and nothing else.

    "Grand Total" and "Summe" do, but "Total Care" and "Sum 41" do not.
    """
    text = simplified(label)
    words = set(words_in(text)).difference(_BESIDE_TOTAL.split())
    return bool(words) and words <= _TOTAL_WORDS and not re.search(r"\d", text)


@cache
def _months() -> dict[str, int]:
    months = {"mrz": 3, "mrt": 3}
    for names in _MONTH_NAMES:
        for number, name in enumerate(names.split(), 1):
            months |= {name[:length]: number for length in range(3, len(name) + 1)}
    del months["jui"]  # juin or juillet
    return months


def _in_digits(number: re.Match[str]) -> str:
    if not number[0]:
        return ""
    first, last = (_CHINESE_DIGITS.index(digit) + 1 if digit else 0 for digit in number.group(1, 3))
    return str(10 * (first or 1) + last if number[2] else first)


def _month_name(number: re.Match[str]) -> str:
    return f" {_MONTH_NAMES[0].split()[int(number[1]) - 1]} "
