#include "sober/trace/run_figures.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/trace/trace_json.hpp"
#include "sober/trace/trace_outputs.hpp"

namespace sober {
namespace {

// Of each round, only the true values are kept.
Json::parser_callback_t without_points() {
  constexpr int kDepthOfRoundKeys = 3;
  return [in_rounds = false](int depth, Json::parse_event_t event, const Json& parsed) mutable {
    if (event != Json::parse_event_t::key) return true;
    if (depth == 1) in_rounds = parsed == "iterations";
    return !in_rounds || depth != kDepthOfRoundKeys || parsed == "true_values" || parsed == "true_outputs";
  };
}

std::optional<double> optional_figure(const Json& json, const char* key) {
  const double figure = number_from_json(json.value(key, Json()));
  return std::isnan(figure) ? std::nullopt : std::optional(figure);
}

std::optional<double> best_true_value(const Json& rounds, Goal goal) {
  std::optional<double> best;
  for (const Json& round : rounds) {
    for (const double value : numbers_from_json(round.value("true_values", Json::array()))) {
      if (!std::isnan(value) && (!best || to_score(goal, value) > to_score(goal, *best))) best = value;
    }
  }
  return best;
}

void read_front_figures(const Json& json, RunFigures& figures) {
  const Aims& aims = *figures.run.aims;
  figures.reference = read_reference(json.at("result"), aims);
  figures.front = outputs_of(read_front(json.at("result"), "front", aims, nullptr), aims);
  figures.best_value = optional_figure(json.at("result"), "best_value");
  std::optional<Front> truth;
  for (const Json& round : json.at("iterations")) {
    if (!round.contains("true_outputs")) continue;
    if (!truth) truth.emplace(figures.run.aims);
    const Index count = std::ssize(round.at("true_values"));
    truth->add(Matrix(0, count), outputs_from_json(round.at("true_outputs"), aims, count));
  }
  if (!truth) return;
  figures.front = outputs_of(truth->members(), aims);
  const auto best = truth->best();
  figures.best_value = best ? std::optional(best->outputs[0]) : std::nullopt;
}

bool has_trace_name(const std::filesystem::path& file) {
  const std::string stem = file.stem().string();
  const std::string prefix = "seed-";
  return file.extension() == ".json" && stem.starts_with(prefix) && stem != prefix &&
         stem.find_first_not_of("0123456789", prefix.size()) == std::string::npos;
}

std::vector<std::filesystem::path> traces_under(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error)) throw InputError("there is no file or folder " + path.string());
  if (!std::filesystem::is_directory(path, error)) return {path};
  std::vector<std::filesystem::path> files;
  const std::filesystem::recursive_directory_iterator end;
  for (std::filesystem::recursive_directory_iterator entry(path, error); !error && entry != end;
       entry.increment(error)) {
    if (has_trace_name(entry->path())) files.push_back(entry->path());
  }
  if (error) throw InputError("cannot list " + path.string() + ": " + error.message());
  if (files.empty()) throw InputError(path.string() + " holds no trace: no file is named like seed-0.json");
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace

RunFigures read_run_figures(const std::filesystem::path& file) {
  RunFigures figures{.file = file};
  read_trace_json(file, without_points(), [&](const Json& json) {
    figures.run = description_from_json(json);
    const Json& result = json.at("result");
    figures.status = status_from_json(result.at("status"));
    figures.best_value = best_true_value(json.at("iterations"), figures.run.goal);
    if (!figures.best_value) figures.best_value = optional_figure(result, "best_value");
    if (figures.run.aims) read_front_figures(json, figures);
    figures.log_evidence = optional_figure(result, "log_evidence");
    figures.true_log_evidence = optional_figure(json, "true_log_evidence");
    figures.overhead_seconds = result.at("overhead_seconds").get<double>();
  });
  return figures;
}

std::vector<std::filesystem::path> find_traces(const std::vector<std::filesystem::path>& paths) {
  std::vector<std::filesystem::path> files;
  std::set<std::filesystem::path> seen;
  for (const std::filesystem::path& path : paths) {
    for (const std::filesystem::path& file : traces_under(path)) {
      std::error_code error;
      const std::filesystem::path real = std::filesystem::canonical(file, error);
      if (seen.insert(error ? file : real).second) files.push_back(file);
    }
  }
  return files;
}

}  // namespace sober
