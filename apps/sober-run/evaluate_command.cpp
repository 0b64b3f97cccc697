#include <cmath>
#include <sstream>

#include "command.hpp"
#include "interrupts.hpp"
#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/experiment/make_evaluator.hpp"
#include "sober/tables/point_table.hpp"

namespace sober::app {
namespace {

Matrix legal_points(const Table& table, const Space& space) {
  Matrix points = read_points(table, space);
  for (const std::string& notice : table.notices()) log_notice(notice);
  for (Index j = 0; j < points.cols(); ++j) {
    if (const auto rule = space.violation(points.col(j))) throw InputError(table.place(j) + ": " + *rule);
  }
  return points;
}

ExitStatus evaluate(const Arguments& arguments) {
  const ExperimentConfig config = load_config(arguments);
  const Problem& problem = config.problem;
  const auto evaluator = make_evaluator(config);
  const TableOptions options{.expected_columns = problem.space.column_names(), .sheet = arguments.sheet};
  const Table table = read_table(arguments.points, options);
  const Matrix points = legal_points(table, problem.space);
  const EvaluationJob job{.points = points, .notice = log_notice};
  const auto outcomes = evaluate_batch(*evaluator, job, problem.goal, stop_on_interrupt());
  if (!outcomes) return ExitStatus::interrupted;

  std::ostringstream output;
  CsvWriter writer(output);
  writer.texts(options.expected_columns).texts(problem.output_names()).end_row();
  Index failures = 0;
  for (Index j = 0; j < points.cols(); ++j) {
    const Outcome& outcome = (*outcomes)[j];
    write_point(writer, problem.space, points.col(j));
    for (Index k = 0; k < std::ssize(problem.output_names()); ++k) {
      const double value = outcome.outputs.size() > 0 ? outcome.outputs[k] : outcome.value;
      std::isnan(value) ? writer.text("failed") : writer.number(value);
    }
    writer.end_row();
    if (!outcome.failure.empty()) {
      log_notice(table.place(j) + ": " + outcome.failure);
      ++failures;
    }
  }
  print_result(output.str());
  if (failures > 0 && failures == points.cols()) throw RunError("every evaluation failed");
  return ExitStatus::done;
}

void declare_evaluate(CLI::App& app, Arguments& arguments) {
  declare_config(app, arguments);
  app.add_option("--points", arguments.points, "A table with a column for each variable")
      ->type_name("FILE")
      ->required();
  app.add_option("--sheet", arguments.sheet, "The sheet that holds them, if several of a workbook fit")
      ->type_name("NAME");
}

}  // namespace

Command evaluate_command() {
  return {"evaluate", "Print points as CSV with a column for each output", declare_evaluate, evaluate};
}

}  // namespace sober::app
