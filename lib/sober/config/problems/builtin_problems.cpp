#include "sober/config/problems/builtin_problems.hpp"

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>

#include "sober/config/problems/battery_config.hpp"
#include "sober/config/problems/custom_problem.hpp"
#include "sober/config/problems/dimacs.hpp"
#include "sober/config/problems/instance_tables.hpp"
#include "sober/config/problems/pool_problem.hpp"
#include "sober/core/error.hpp"
#include "sober/problems/evidence_targets.hpp"
#include "sober/problems/fronts.hpp"
#include "sober/problems/svm.hpp"
#include "sober/problems/synthetic.hpp"
#include "sober/tables/table.hpp"

namespace sober {
namespace {

/// The best known point of a published or shipped instance, a digit a variable, and its value.
struct InstanceRecord {
  std::string_view digits;
  double value;
};

/// An instance is recognised by its value at the record's point, whatever its file is called.
Problem with_instance_record(Problem problem, std::initializer_list<InstanceRecord> records) {
  for (const InstanceRecord& record : records) {
    if (std::ssize(record.digits) != problem.space.dimension()) continue;
    Vector point(problem.space.dimension());
    for (Index i = 0; i < point.size(); ++i) point[i] = record.digits[i] - '0';
    const double value = problem.objective(point);
    if (std::abs(value - record.value) < 1e-9) problem.optimum = Optimum{value, point};
  }
  return problem;
}

Problem make_pest(ConfigSection& config) {
  return with_instance_record(pest_problem(read_pest_fields(config.input_file("file", "pest_draws.csv"))),
                              {{"444444444444440", 7.07}});
}

Problem make_maxsat(ConfigSection& config) {
  const auto file = config.input_file("file", "maxcut-johnson8-2-4.clq.wcnf");
  ClauseWeights weights = ClauseWeights::standardised;
  config.choice("weights", weights, {"standardised", "raw"});
  return with_instance_record(
      maxsat_problem(read_dimacs(file), weights),
      {{"1011101100101000010100010110", -38.1621455631}, {"0010111111011011101011101000", -38.2328036853}});
}

Problem make_ising(ConfigSection& config) {
  return with_instance_record(ising_problem(read_couplings(config.input_file("file", "ising_couplings.csv"))),
                              {{"110101111111111111011101", 0.0020098616715}});
}

Problem make_svm(ConfigSection& config) {
  const Table table = read_table(config.input_file("file", "parkinsons.csv.gz"));
  Index sample_size = 2000;
  config.integer("rows", sample_size, 4, 1'000'000);
  Matrix records(table.columns(), table.rows());
  for (Index j = 0; j < records.cols(); ++j) {
    for (Index i = 0; i < records.rows(); ++i) records(i, j) = table.number(j, i);
  }
  try {
    return svr_problem(records, sample_size);
  } catch (const InputError& error) {
    throw InputError(table.source() + ": " + error.what());
  }
}

Problem make_valley(ConfigSection& config) {
  ValleyOptions options;
  options.read(config);
  return valley_problem(options);
}

constexpr Index kMostFrontVariables = 200;

template <int Number>
Problem make_zdt(ConfigSection& config) {
  Index dimension = 12;
  config.integer("dimension", dimension, 2, kMostFrontVariables);
  return zdt_problem(Number, dimension);
}

Problem make_dtlz2(ConfigSection& config) {
  Index objectives = 3;
  config.integer("objective_count", objectives, 2, kMostObjectives);
  Index dimension = 10;
  config.integer("dimension", dimension, objectives, kMostFrontVariables);
  return dtlz2_problem(dimension, objectives);
}

/// They go before the last entry, the user's own problem.
std::vector<ProblemEntry> with_evidence_targets(std::vector<ProblemEntry> entries) {
  for (const EvidenceTarget& target : evidence_targets()) {
    entries.insert(entries.end() - 1,
                   {target.name, target.summary, [target](ConfigSection&) { return target.problem(); }});
  }
  return entries;
}

}  // namespace

const std::vector<ProblemEntry>& problem_registry() {
  static const std::vector<ProblemEntry> entries = with_evidence_targets({
      {"ackley", "A rippled funnel: 3 continuous and 20 binary variables",
       [](ConfigSection&) { return ackley_problem(); }},
      {"rosenbrock", "A curved valley: 1 continuous and 6 categorical variables",
       [](ConfigSection&) { return rosenbrock_problem(); }},
      {"hartmann", "Four overlapping bumps: 6 continuous variables",
       [](ConfigSection&) { return hartmann_problem(); }},
      {"shekel", "Ten narrow peaks: 4 continuous variables", [](ConfigSection&) { return shekel_problem(); }},
      {"pest", "Pest control: 15 stages with 5 choices each", make_pest},
      {"maxsat", "Weighted maximum satisfiability of any DIMACS file", make_maxsat},
      {"ising", "Sparsifying an Ising model: a binary variable for each coupling", make_ising},
      {"svm", "Choosing the features and settings of a support vector regression, on any table", make_svm},
      {"pool", "A list of candidates: molecules, reactions, sequences or rows of features",
       read_pool_problem},
      {"valley", "A rotated valley, quadratic or curved, of any dimension and condition number", make_valley},
      {"branin", "Three global minima: 2 continuous variables",
       [](ConfigSection&) { return branin_problem(); }},
      {"ecm_2rc", "The evidence of a battery's circuit with 2 RC pairs: 6 variables",
       [](ConfigSection& config) { return read_battery_benchmark(config, 2); }},
      {"ecm_5rc", "The evidence of a battery's circuit with 5 RC pairs: 12 variables",
       [](ConfigSection& config) { return read_battery_benchmark(config, 5); }},
      {"ecm", "The evidence of any number of RC pairs, given your impedance spectrum", read_battery_problem},
      {"zdt1", "A convex front: 2 objectives, any number of continuous variables", make_zdt<1>},
      {"zdt2", "A concave front: 2 objectives, any number of continuous variables", make_zdt<2>},
      {"zdt3", "A front in five pieces: 2 objectives, any number of continuous variables", make_zdt<3>},
      {"dtlz2", "A spherical front: 2 to 6 objectives, any number of continuous variables", make_dtlz2},
      {"osy", "A front along constraints: 2 objectives, 6 constraints, 6 variables",
       [](ConfigSection&) { return osy_problem(); }},
      {"welded_beam", "Cost against deflection: 2 objectives, 4 constraints, 4 variables",
       [](ConfigSection&) { return welded_beam_problem(); }},
      {"g07", "A quadratic under 8 outcome constraints: 10 variables",
       [](ConfigSection&) { return g07_problem(); }},
      {"spring", "A spring's weight under 4 outcome constraints: 3 variables",
       [](ConfigSection&) { return spring_problem(); }},
      {"custom", "Your own variables, constraints and objective", read_custom_problem},
  });
  return entries;
}

}  // namespace sober
