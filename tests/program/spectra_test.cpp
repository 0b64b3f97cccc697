#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <nlohmann/json.hpp>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "support/mentions.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

/// A line for each frequency of one RC pair's spectrum, with the fields of `pattern` filled in.
std::string spectrum_lines(const std::string& pattern, int first = 0, int end = 8) {
  using fmt::arg;
  std::string lines;
  for (int n = first; n < end; ++n) {
    const double hertz = 2e4 / std::pow(4.0, n);
    const double omega = 2 * std::numbers::pi * hertz;
    const std::complex<double> z = 15.0 + 80.0 / std::complex(1.0, omega * 1e-3);
    lines += fmt::format(fmt::runtime(pattern + "\n"), arg("n", n), arg("f", hertz), arg("khz", hertz / 1e3),
                         arg("w", omega), arg("re", z.real()), arg("im", z.imag()), arg("neg", -z.imag()),
                         arg("kre", z.real() / 1e3), arg("mim", z.imag() * 1e3), arg("mod", std::abs(z)),
                         arg("rad", std::arg(z)), arg("deg", std::arg(z) * 180 / std::numbers::pi),
                         arg("lag", -std::arg(z) * 180 / std::numbers::pi));
  }
  return lines;
}

std::string with_decimal_commas(std::string text) {
  std::ranges::replace(text, '.', ',');
  return text;
}

struct SpectrumRun {
  explicit SpectrumRun(const std::string& file) {
    const ScratchFolder folder;
    folder.write("z.txt", file);
    folder.write("c.yaml",
                 "problem: {name: ecm, spectrum: z.txt, pairs: 1}\niterations: 0\ninitial_points: 30\n");
    result = run_program(folder, {"c.yaml", "--out", "out", "--threads", "1"});
    if (result.status != 0) return;
    best = nlohmann::json::parse(folder.read("out/sober/seed-0.json"))["result"]["best_value"];
  }

  ProgramResult result;
  /// The first design's highest likelihood, which every number of the spectrum has a part in.
  double best = 0;
};

/// Each file, with what the notice must say of it.
void check_same_spectrum(const std::vector<std::pair<std::string, std::string>>& files) {
  const SpectrumRun plain("frequency_hz,z_real,z_imag\n" + spectrum_lines("{f},{re},{im}"));
  REQUIRE_MESSAGE(plain.result.status == 0, plain.result.errors);
  for (const auto& file : files) {
    CAPTURE(file.first);
    const SpectrumRun run(file.first);
    CHECK(run.best == doctest::Approx(plain.best).epsilon(1e-8));
    check_mentions(run.result.errors, {"8 points", file.second});
  }
}

TEST_CASE("spectrum_columns: columns are found by name and converted, and a line says how") {
  check_same_spectrum({
      {"z_real,z_imag,freq\n" + spectrum_lines("{re},{neg},{f}"), "frequency in Hz from 'freq'"},
      {"Frequency (Hz),|Z| (Ohm),Phase (deg)\n" + spectrum_lines("{f},{mod},{deg}"), "phase in degrees"},
      {"φ（rad）\tmodulus\tω\n" + spectrum_lines("{rad}\t{mod}\t{w}"), "frequency in rad/s"},
      {"f,Zmod,-Phase\n" + spectrum_lines("{f},{mod},{lag}"), "-phase in degrees"},
      {"Zi (mOhm),Z′ (kΩ),frequency_khz\n" + spectrum_lines("{mim},{kre},{khz}"), "Re Z in kohm"},
      {"Cell 7\n\nf;Re;Im\nkHz;kOhm;Ohm\n" + spectrum_lines("{khz};{kre};{im}") + "End;of data\n", "in kHz"},
      {"# Zim Zre freq (Hz)\n" + spectrum_lines("{im}  {re} {f}"), "Im Z from 'Zim'"},
      {"f,Z'',-Z'',Z',note\n" + spectrum_lines("{f},{im},{neg},{re},\"two\nlines\""), "Re Z from 'Z''"},
      {spectrum_lines("{f},{re},{im}"), "Im Z from column 3"},
      {"a,b,c\n" + spectrum_lines("{f},{re},{im}"), "Im Z from 'c'"},
  });
}

TEST_CASE("spectrum_columns: an unclear header or a damaged row is an error that says what to do") {
  const std::string rows = spectrum_lines("{f},{re},{im}");
  const std::vector<std::pair<std::string, std::string>> files = {
      {"a,b,phase\n" + rows, "Name them frequency_hz"},
      {"freq,Re(Y),Im(Y)\n" + rows, "not clear which are Re Z and Im Z"},
      {"freq,Zre,phase\n" + rows, "not clear which are Re Z and Im Z"},
      {"log f,Zre,Zim\n" + rows, "not clear which is the frequency"},
      {"frequency_mhz,Zre,Zim\n" + rows, "not clear which is the frequency"},
      {"f,Zre (kOhm),Zim\n" + rows, "only one of the columns"},
      {"f,|Z|,phase\n" + spectrum_lines("{f},{mod},{rad}"), "add (deg) or (rad)"},
      {"f,Zre,Zim,Zre\n" + spectrum_lines("{f},{re},{im},{mod}"), "both give Re Z"},
      {"f,Zre,Zim\nHz,V,V\n" + rows, "row 2"},
      {"Title\nf,Zre,Zim\n" + rows + "lost,lost,lost\n" + rows, "row 11"},
      {"f,Zre,Zim\n" + rows + "f,Zim,Zre\n" + rows, "rows 1 and 10"},
      {"Run time f Zre Zim\n" + spectrum_lines("{n} {f} {re} {im}"), "do not match the 5 names"},
      {spectrum_lines("{n},{f},{re},{im}"), "add a header"},
  };
  for (const auto& file : files) {
    CAPTURE(file.first);
    const SpectrumRun run(file.first);
    CHECK(run.result.status == 2);
    check_mentions(run.result.errors, {"z.txt", file.second});
  }
}

TEST_CASE("spectrum_exports: each potentiostat's file gives the same spectrum") {
  const std::string gamry =
      "EXPLAIN\nTAG\tEISPOT\nNOTES\tNOTES\t1\t&Notes...\n\t\"1 inch disc\nFREQINIT\tQUANT\t2.0E+004\tInitial "
      "Fre&q. (Hz)\n"
      "OCVCURVE\tTABLE\t1\n\tPt\tT\tVf\n\t#\ts\tV vs. Ref.\n\t0\t0.5\t0.06\nZCURVE\tTABLE\n"
      "\tPt\tTime\tFreq\tZreal\tZimag\tZsig\tZmod\tZphz\tIERange\n\t#\ts\tHz\tohm\tohm\tV\tohm\t\xB0\t#\n" +
      spectrum_lines("\t{n}\t{n}\t{f}\t{re}\t{im}\t1\t{mod}\t{deg}\t7");
  const std::string aborted =
      "EXPERIMENTABORTED\tTOGGLE\tT\tExperiment "
      "Aborted\nFRACURVE\tTABLE\t1\n\tPt\tT\tV\tI\tOver\n\t0\t1\t2\t3\t4\n";
  const std::string biologic =
      "EC-Lab ASCII FILE\r\nNb header lines : 6\r\n\r\nElectrode surface area : 1.000 cm\xB2\r\nunit fi   "
      "kHz\r\n"
      "freq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm\t|Z|/Ohm\tPhase(Z)/deg\tCs/\xB5"
      "F\tRe(Y)/Ohm-1\tPhase(Y)/deg\t\r\n" +
      spectrum_lines("{f:.15E}\t{re}\t{neg}\t{mod}\t{deg}\t4\t0.5\t{lag}\r");
  const std::string blank_header =
      "0,2,0,1,1,20000\n8\n\"  Freq (Hz)    Ampl     Bias   Time(Sec)   Z'(a)    Z''(b)    GD   Err   "
      "Range\"\n";
  const auto segment = [](int number, const std::string& rows) {
    return fmt::format(
        "<Segment{0}>\nType=2\nDefinition=Segment #, Point #, E(V), Frequency(Hz), E Real, E Imag, "
        "Z Real, Z Imag, Z2 Real, Z2 Imag, 0\n{1}</Segment{0}>\n\n",
        number, rows);
  };
  const std::string versa_row = "0,{n},0.2,{f},0.01,0.02,{re},{im},0,0";
  check_same_spectrum({
      {gamry, "Im Z in ohm from 'Zimag'"},
      {with_decimal_commas(gamry) + aborted, "'Zreal'"},
      {biologic, "-Im Z in ohm from '-Im(Z)/Ohm'"},
      {with_decimal_commas(biologic), "'freq/Hz'"},
      {"\xEF\xBB\xBFIndex;Frequency (Hz);Z' (Ω);-Z'' (Ω);Z (Ω);-Phase (°);Time (s)\n" +
           with_decimal_commas(spectrum_lines("{n};{f};{re};{neg};{mod};{lag};1.5")),
       "-Im Z in ohm"},
      {"\"Z60W Data File: Version 1.1\"\n\"\"\n" + blank_header + spectrum_lines("{f},0,0,0,{re},{im},0,0,0"),
       "'Freq (Hz)'"},
      {"\"ZPlotW Data File: Version 3.2c\"\n\"Frequency\"\n" + blank_header +
           spectrum_lines("{f}, 0.01, 0, {n}, {re}, {im}, 0, 0, 5"),
       "'Z'(a)'"},
      {"ZPLOT2 ASCII\n  Data Points:   8\n  Freq(Hz)\tAmpl\tBias\tTime(Sec)\tZ'(a)\tZ''(b)\tGD\nEnd "
       "Comments\n" +
           spectrum_lines("{f}\t0.01\t0\t{n}\t{re}\t{im}\t0"),
       "'Z''(b)'"},
      {"May 4, 2021   09:00:00\nA.C. Impedance\n\nHigh Frequency (Hz) = 2e+4\n\nFreq/Hz, Z'/ohm, Z\"/ohm, "
       "Z/ohm, Phase/deg\n\n" +
           spectrum_lines("{f}, {re}, {im}, {mod}, {deg:.1f}"),
       "'Z\"/ohm'"},
      {"Potential (V)\tElapsed Time (s)\tFrequency (Hz)\tZre (ohms)\tZim (ohms)\t|Vac| "
       "(V)\t\n3.5\t10\t0\t0\t0\t0\t\n" +
           spectrum_lines("3.4\t{n}\t{f}\t{re}\t{im}\t0.01\t"),
       "left out: 1"},
      {"<Application>\nName=VersaStudio\n</Application>\n\n" +
           segment(1, "0,0,0.2,0,0,0,0,0,0,0\n" + spectrum_lines(versa_row, 0, 3)) +
           segment(2, spectrum_lines(versa_row, 3, 8)) +
           "<Graph1>\nLimits1,Value=0\nColours=1,2,3\n</Graph1>\n",
       "'Z Real'"},
  });
}

}  // namespace
}  // namespace sober::test
