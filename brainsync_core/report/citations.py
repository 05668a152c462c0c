"""The works that a methods text can cite. A measure that cites a new one adds it here."""

import re

WORKS = {
    "Benjamini–Hochberg": "Benjamini Y, Hochberg Y (1995). Controlling the false discovery "
    "rate: a practical and powerful approach to multiple testing. Journal of the Royal Statistical "
    "Society B 57, 289–300.",
    "Blondel et al. 2008": "Blondel VD, Guillaume JL, Lambiotte R, Lefebvre E (2008). Fast "
    "unfolding of communities in large networks. Journal of Statistical Mechanics, P10008.",
    "Humphries and Gurney 2008": "Humphries MD, Gurney K (2008). Network 'small-world-ness': a "
    "quantitative method for determining canonical network equivalence. PLoS ONE 3, e0002051.",
    "de Tommaso et al.": "de Tommaso M, et al. Brain networking analysis in migraine with and "
    "without aura. Supplementary material.",
    "Freedman and Lane 1983": "Freedman D, Lane D (1983). A nonstochastic interpretation of "
    "reported significance levels. Journal of Business & Economic Statistics 1, 292–298.",
    "Baccalá et al. 2007": "Baccalá LA, Sameshima K, Takahashi DY (2007). Generalized partial "
    "directed coherence. 15th International Conference on Digital Signal Processing, 163–166.",
    "Geweke 1982": "Geweke J (1982). Measurement of linear dependence and feedback between "
    "multiple time series. Journal of the American Statistical Association 77, 304–313.",
    "Geweke 1984": "Geweke J (1984). Measures of conditional linear dependence and feedback "
    "between time series. Journal of the American Statistical Association 79, 907–915.",
    "Granger 1969": "Granger CWJ (1969). Investigating causal relations by econometric models "
    "and cross-spectral methods. Econometrica 37, 424–438.",
    "Marinazzo et al. 2008": "Marinazzo D, Pellicoro M, Stramaglia S (2008). Kernel method for "
    "nonlinear Granger causality. Physical Review Letters 100, 144103.",
    "Winkler et al. 2016": "Winkler I, Panknin D, Bartz D, Müller KR, Haufe S (2016). Validity "
    "of time reversal for testing Granger causality. IEEE Transactions on Signal Processing 64, "
    "2746–2760.",
    "Frenzel and Pompe 2007": "Frenzel S, Pompe B (2007). Partial mutual information for coupling "
    "analysis of multivariate time series. Physical Review Letters 99, 204101.",
    "Gramfort et al. 2013": "Gramfort A, et al. (2013). MEG and EEG data analysis with "
    "MNE-Python. Frontiers in Neuroscience 7, 267.",
    "Hipp et al. 2012": "Hipp JF, Hawellek DJ, Corbetta M, Siegel M, Engel AK (2012). Large-scale "
    "cortical correlation structure of spontaneous oscillatory activity. Nature Neuroscience 15, "
    "884–890.",
    "Maris and Oostenveld 2007": "Maris E, Oostenveld R (2007). Nonparametric statistical testing "
    "of EEG- and MEG-data. Journal of Neuroscience Methods 164, 177–190.",
    "Mutlu 2012": "Mutlu AY (2012). A multivariate time-frequency based phase synchrony measure "
    "and applications to dynamic brain network analysis. PhD thesis, Michigan State University.",
    "Nolte et al. 2004": "Nolte G, et al. (2004). Identifying true brain interaction from EEG data "
    "using the imaginary part of coherency. Clinical Neurophysiology 115, 2292–2307.",
    "Ricci 2023": "Ricci G (2023). Assessing brain connectivity through electroencephalographic "
    "signal processing and modeling analysis. PhD thesis, University of Bologna.",
    "Schreiber 2000": "Schreiber T (2000). Measuring information transfer. Physical Review "
    "Letters 85, 461–464.",
    "Stankovski et al. 2017": "Stankovski T, Ticcinelli V, McClintock PVE, Stefanovska A (2017). "
    "Neural cross-frequency coupling functions. Frontiers in Systems Neuroscience 11, 33.",
    "Ticcinelli 2018": "Ticcinelli V (2018). Discerning nonlinear brain dynamics from EEG. PhD "
    "thesis, Lancaster University.",
    "Vinck et al. 2011": "Vinck M, et al. (2011). An improved index of phase-synchronization for "
    "electrophysiological data in the presence of volume-conduction, noise and sample-size bias. "
    "NeuroImage 55, 1548–1565.",
    "Tort et al. 2010": "Tort ABL, Komorowski R, Eichenbaum H, Kopell N (2010). Measuring "
    "phase-amplitude coupling between neuronal oscillations of different frequencies. Journal of "
    "Neurophysiology 104, 1195–1210.",
    "Zalesky et al. 2010": "Zalesky A, Fornito A, Bullmore ET (2010). Network-based statistic: "
    "identifying differences in brain networks. NeuroImage 53, 1197–1207.",
}
"""By the words with which a text cites each."""


def references(text: str) -> list[str]:
    """In alphabetical order. "Ricci (2023)" counts as "Ricci 2023"."""
    plain = re.sub(r"\((?=\d{4})", "", text)
    return sorted((work for cited, work in WORKS.items() if cited in plain), key=str.casefold)
