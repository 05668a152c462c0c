"""The works that a methods text can cite. A measure that cites a new one adds it here."""

import re
import unicodedata

WORKS = {
    "FastICA": "Hyvärinen A (1999). Fast and robust fixed-point algorithms for independent "
    "component analysis. IEEE Transactions on Neural Networks 10, 626–634.",
    "pherical splines": "Perrin F, Pernier J, Bertrand O, Echallier JF (1989). Spherical splines "
    "for scalp potential and current density mapping. Electroencephalography and Clinical "
    "Neurophysiology 72, 184–187.",
    "Mann–Whitney": "Mann HB, Whitney DR (1947). On a test of whether one of two random "
    "variables is stochastically larger than the other. Annals of Mathematical Statistics 18, "
    "50–60.",
    "Wilcoxon": "Wilcoxon F (1945). Individual comparisons by ranking methods. Biometrics Bulletin "
    "1, 80–83.",
    "Kruskal–Wallis": "Kruskal WH, Wallis WA (1952). Use of ranks in one-criterion variance "
    "analysis. Journal of the American Statistical Association 47, 583–621.",
    "Friedman": "Friedman M (1937). The use of ranks to avoid the assumption of normality implicit "
    "in the analysis of variance. Journal of the American Statistical Association 32, 675–701.",
    "Spearman": "Spearman C (1904). The proof and measurement of association between two things. "
    "American Journal of Psychology 15, 72–101.",
    "Welch's t-test": "Welch BL (1947). The generalization of Student's problem when several "
    "different population variances are involved. Biometrika 34, 28–35.",
    "Welch's ANOVA": "Welch BL (1951). On the comparison of several mean values: an alternative "
    "approach. Biometrika 38, 330–336.",
    "Welch's method": "Welch PD (1967). The use of fast Fourier transform for the estimation of "
    "power spectra. IEEE Transactions on Audio and Electroacoustics 15, 70–73.",
    "Greenhouse": "Greenhouse SW, Geisser S (1959). On methods in the analysis of profile data. "
    "Psychometrika 24, 95–112.",
    "HC3": "MacKinnon JG, White H (1985). Some heteroskedasticity-consistent covariance matrix "
    "estimators with improved finite sample properties. Journal of Econometrics 29, 305–325.",
    "Hedges": "Hedges LV (1981). Distribution theory for Glass's estimator of effect size and "
    "related estimators. Journal of Educational Statistics 6, 107–128.",
    "Holm's": "Holm S (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics 6, 65–70.",
    "Dunn's": "Dunn OJ (1964). Multiple comparisons using rank sums. Technometrics 6, 241–252.",
    "Games–Howell": "Games PA, Howell JF (1976). Pairwise multiple comparison procedures with "
    "unequal n's and/or variances: a Monte Carlo study. Journal of Educational Statistics 1, "
    "113–125.",
    "Tukey's": "Tukey JW (1949). Comparing individual means in the analysis of variance. "
    "Biometrics 5, 99–114.",
    "largest statistic": "Nichols TE, Holmes AP (2002). Nonparametric permutation tests for "
    "functional neuroimaging: a primer with examples. Human Brain Mapping 15, 1–25.",
    "Equivalence was": "Lakens D (2017). Equivalence tests: a practical primer for t tests, "
    "correlations, and meta-analyses. Social Psychological and Personality Science 8, 355–362.",
    "Morlet": "Torrence C, Compo GP (1998). A practical guide to wavelet analysis. Bulletin of the "
    "American Meteorological Society 79, 61–78.",
    "without self-links": "Rubinov M, Sporns O (2010). Complex network measures of brain "
    "connectivity: uses and interpretations. NeuroImage 52, 1059–1069.",
    "surrogates": "Lancaster G, Iatsenko D, Pidde A, Ticcinelli V, Stefanovska A (2018). Surrogate "
    "data for hypothesis testing of physical systems. Physics Reports 748, 1–60.",
    "Costa et al. 2002": "Costa M, Goldberger AL, Peng CK (2002). Multiscale entropy analysis of "
    "complex physiologic time series. Physical Review Letters 89, 068102.",
    "Lempel and Ziv 1976": "Lempel A, Ziv J (1976). On the complexity of finite sequences. IEEE "
    "Transactions on Information Theory 22, 75–81.",
    "Hardstone et al. 2012": "Hardstone R, et al. (2012). Detrended fluctuation analysis: a "
    "scale-free view on neuronal oscillations. Frontiers in Physiology 3, 450.",
    "Donoghue et al. 2020": "Donoghue T, et al. (2020). Parameterizing neural power spectra into "
    "periodic and aperiodic components. Nature Neuroscience 23, 1655–1665.",
    "Koenig et al. 2002": "Koenig T, et al. (2002). Millisecond by millisecond, year by year: "
    "normative EEG microstates and developmental stages. NeuroImage 16, 41–48.",
    "Férat et al. 2022": "Férat V, Scheltienne M, Brunet D, Ros T, Michel C (2022). Pycrostates: a "
    "Python library to study EEG microstates. Journal of Open Source Software 7, 4564.",
    "Luck 2014": "Luck SJ (2014). An introduction to the event-related potential technique. "
    "Cambridge, MA: MIT Press.",
    "Hosoya 1991": "Hosoya Y (1991). The decomposition and measurement of the interdependency "
    "between second-order stationary processes. Probability Theory and Related Fields 88, 429–444.",
    "Huber 1981": "Huber PJ (1981). Robust statistics. New York: Wiley.",
    "Pustejovsky and Tipton 2018": "Pustejovsky JE, Tipton E (2018). Small-sample methods for "
    "cluster-robust variance estimation and hypothesis testing in fixed effects models. Journal of "
    "Business & Economic Statistics 36, 672–683.",
    "De Santis et al. 2025": "De Santis R, Goeman JJ, Hemerik J, Davenport S, Finos L (2025). "
    "Inference in generalized linear models with robustness to misspecified variances. Journal of "
    "the American Statistical Association.",
    "DeLong et al. 1988": "DeLong ER, DeLong DM, Clarke-Pearson DL (1988). Comparing the areas "
    "under two or more correlated receiver operating characteristic curves: a nonparametric "
    "approach. Biometrics 44, 837–845.",
    "Benjamini–Hochberg": "Benjamini Y, Hochberg Y (1995). Controlling the false discovery "
    "rate: a practical and powerful approach to multiple testing. Journal of the Royal Statistical "
    "Society B 57, 289–300.",
    "Blondel et al. 2008": "Blondel VD, Guillaume JL, Lambiotte R, Lefebvre E (2008). Fast "
    "unfolding of communities in large networks. Journal of Statistical Mechanics, P10008.",
    "Humphries and Gurney 2008": "Humphries MD, Gurney K (2008). Network 'small-world-ness': a "
    "quantitative method for determining canonical network equivalence. PLoS ONE 3, e0002051.",
    "de Tommaso et al.": "de Tommaso M, et al. (2017). Brain networking analysis in migraine with "
    "and without aura. The Journal of Headache and Pain 18, supplementary material. "
    "doi:10.1186/s10194-017-0803-5.",
    "Desikan et al. 2006": "Desikan RS, et al. (2006). An automated labeling system for "
    "subdividing the human cerebral cortex on MRI scans into gyral based regions of interest. "
    "NeuroImage 31, 968–980.",
    "Fischl et al. 1999": "Fischl B, Sereno MI, Tootell RBH, Dale AM (1999). High-resolution "
    "intersubject averaging and a coordinate system for the cortical surface. Human Brain Mapping "
    "8, 272–284.",
    "Pascual-Marqui 2002": "Pascual-Marqui RD (2002). Standardized low-resolution brain "
    "electromagnetic tomography (sLORETA): technical details. Methods and Findings in "
    "Experimental and Clinical Pharmacology 24 (Suppl D), 5–12.",
    "Pascual-Marqui 2007": "Pascual-Marqui RD (2007). Discrete, 3D distributed, linear imaging "
    "methods of electric neuronal activity. Part 1: exact, zero error localization. "
    "arXiv:0710.3341.",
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
    "Lachaux et al. 1999": "Lachaux JP, Rodriguez E, Martinerie J, Varela FJ (1999). Measuring "
    "phase synchrony in brain signals. Human Brain Mapping 8, 194–208.",
    "Makeig 1993": "Makeig S (1993). Auditory event-related dynamics of the EEG spectrum and "
    "effects of exposure to tones. Electroencephalography and Clinical Neurophysiology 86, "
    "283–293.",
    "Norcia et al. 2015": "Norcia AM, Appelbaum LG, Ales JM, Cottereau BR, Rossion B (2015). The "
    "steady-state visual evoked potential in vision research: a review. Journal of Vision 15(6), "
    "4.",
    "Tallon-Baudry et al. 1996": "Tallon-Baudry C, Bertrand O, Delpuech C, Pernier J (1996). "
    "Stimulus specificity of phase-locked and non-phase-locked 40 Hz visual responses in human. "
    "Journal of Neuroscience 16, 4240–4249.",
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
    "Ticcinelli 2018": "Ticcinelli V (2018). Discerning nonlinear brain dynamics from EEG: an "
    "application to autistic spectrum disorder in young children. PhD thesis, Lancaster "
    "University.",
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


FREESURFER = (
    "The cortex is drawn from FreeSurfer's fsaverage. Portions of it have been obtained under "
    "license from The General Hospital Corporation, and are subject to the FreeSurfer Software "
    "License: https://surfer.nmr.mgh.harvard.edu/fswiki/FreeSurferSoftwareLicense"
)


def references(text: str) -> list[str]:
    """In alphabetical order. "Ricci (2023)" counts as "Ricci 2023"."""
    plain = re.sub(r"\((?=\d{4})", "", text)
    return sorted((work for cited, work in WORKS.items() if cited in plain), key=str.casefold)


def bibtex(text: str) -> str:
    return "\n".join(map(_entry, references(text)))


def _entry(work: str) -> str:
    found = re.fullmatch(r"(.*?) \((\d{4})\)\. (.*?)\. (.*)\.", work)
    assert found
    names, year, title, rest = found.groups()
    people = [name.rpartition(" ") for name in names.split(", ")]
    authors = (
        "others" if last == "et" else f"{last}, {'. '.join(first)}." for last, _, first in people
    )
    fields, kind = {"author": " and ".join(authors), "year": year, "title": f"{{{title}}}"}, "misc"
    if journal := re.fullmatch(r"([^,\d]+) (\d+)[^,]*, (\w+(?:–\d+)?)", rest):
        fields |= {
            "journal": journal[1],
            "volume": journal[2],
            "pages": journal[3].replace("–", "--"),
        }
        kind = "article"
    else:
        fields["howpublished"] = rest
    surname = unicodedata.normalize("NFKD", people[0][0]).lower()
    escaped = {key: re.sub(r"[&%#_$]", r"\\\g<0>", value) for key, value in fields.items()}
    lines = "".join(f"  {key} = {{{value}}},\n" for key, value in escaped.items())
    return f"@{kind}{{{re.sub('[^a-z]', '', surname)}{year},\n{lines}}}\n"
