#include "fit/request.h"

#include <cmath>
#include <filesystem>
#include <limits>
#include <map>
#include <stdexcept>
#include <vector>

#include "CLI/CLI.hpp"
#include "support/table/cell.h"

namespace fit {
namespace {

constexpr int kMaxCurvePoints = 1'000'000;  // About 60 MB of CSV.

// An option whose words stand for characters.
void AddChoice(CLI::App* app, const std::string& name,
               const std::map<std::string, char>& choices, char* choice,
               const std::string& help) {
  std::string words;
  for (const auto& entry : choices) {
    words += (words.empty() ? "" : "|") + entry.first;
  }
  const auto choose = [=](const std::string& given) {
    for (const auto& [word, symbol] : choices) {
      if (given != word && given != std::string(1, symbol)) continue;
      *choice = symbol;
      return;
    }
    throw CLI::ValidationError(name, "must be " + words);
  };
  app->add_option_function<std::string>(name, choose, help)->type_name(words);
}

CLI::Validator Between(double lower, double upper) {
  const auto check = [=](std::string& given) {
    const std::optional<double> value = ReadArgument(given);
    if (!value || *value < lower || *value > upper) {
      return text::Concat(text::Quote(given), " is not a number from ", lower,
                          " to ", upper);
    }
    given = text::FromNumber(*value, std::numeric_limits<double>::max_digits10);
    return std::string();
  };
  return {check, ""};
}

// An option that may be repeated, and takes an x and a number each time.
void AddFixedPoints(CLI::App* app, const std::string& name,
                    std::vector<std::pair<std::string, double>>* points,
                    const std::string& words, const std::string& help) {
  const auto add = [=](std::pair<std::string, std::string> given) {
    const std::string error =
        Between(-kMaxMagnitude, kMaxMagnitude)(given.second);
    const std::optional<double> value = ReadArgument(given.second);
    if (!error.empty() || !value) throw CLI::ValidationError(name, error);
    points->emplace_back(given.first, *value);
  };
  app->add_option_function<std::pair<std::string, std::string>>(name, add, help)
      ->type_name(words)
      ->trigger_on_parse();
}

void AddWeightOptions(CLI::App* app, Request* request) {
  const auto add = [=](const std::string& name, Weighting weighting,
                       const std::string& help) {
    const auto choose = [=](const std::string& column) {
      if (column.empty()) throw CLI::ValidationError(name, "needs a column");
      request->weighting = weighting;
      request->weight_column = column;
    };
    return app->add_option_function<std::string>(name, choose, help)
        ->type_name("COLUMN");
  };
  add("--weights", Weighting::kWeights, "Multiplies each squared error")
      ->excludes(
          add("--sigma", Weighting::kSigma, "The standard deviations of y"));
}

void AddModelOptions(CLI::App* app, Request* request) {
  app->option_defaults()->group("Model (by default a smoothing spline)");
  auto* degree =
      app->add_option("--degree", request->degree,
                      text::Concat("A polynomial of degree 0 to ", kMaxDegree))
          ->transform(Between(0, kMaxDegree));
  app->add_option("--knots", request->num_knots,
                  text::Concat("A cubic spline with 2 to ", kMaxKnots,
                               " knots, both ends included"))
      ->transform(Between(2, kMaxKnots))
      ->excludes(degree);
  auto* loss = app->add_option("--loss", request->loss,
                               "A robust loss in place of squares")
                   ->check(CLI::IsMember({"huber", "soft-l1", "cauchy"}));
  app->add_option("--loss-scale", request->loss_scale,
                  "Where outliers begin, in units of y (default: estimated)")
      ->transform(Between(1.0 / kMaxMagnitude, kMaxMagnitude))
      ->needs(loss);
  app->add_flag("--minimax", request->minimax, "Minimise the largest error")
      ->excludes(loss);
  AddWeightOptions(app, request);
  app->add_flag("--log-x", request->log_x, "Fit a curve in log x");
  app->add_flag("--log-y", request->log_y, "Fit a curve to log y");
}

void AddShapeOptions(CLI::App* app, Shape* shape) {
  app->option_defaults()->group("Shape");
  const CLI::Validator finite = Between(-kMaxMagnitude, kMaxMagnitude);
  app->add_flag("--increasing", shape->increasing, "f' >= 0");
  app->add_flag("--decreasing", shape->decreasing, "f' <= 0");
  app->add_flag("--convex", shape->convex, "f'' >= 0");
  app->add_flag("--concave", shape->concave, "f'' <= 0");
  app->add_option("--min", shape->min, "f >= this value")->transform(finite);
  app->add_option("--max", shape->max, "f <= this value")->transform(finite);
  app->add_option_function<std::pair<std::string, std::string>>(
         "--range", [shape](const auto& ends) { shape->range = ends; },
         "The x on which the shape holds (default: those of the data)")
      ->type_name("LOW HIGH");
  AddFixedPoints(app, "--through", &shape->values, "X Y",
                 "f(X) = Y; repeatable");
  AddFixedPoints(app, "--slope", &shape->slopes, "X S",
                 "f'(X) = S; repeatable");
}

void AddInputOptions(CLI::App* app, table::Options* table) {
  app->option_defaults()->group("Input (detected unless given)");
  app->add_option("-x,--x", table->columns[0], "Column name, or number from 1");
  app->add_option("-y,--y", table->columns[1], "Column name, or number from 1");
  AddChoice(app, "--delimiter",
            {{"comma", ','},
             {"semicolon", ';'},
             {"tab", '\t'},
             {"space", ' '},
             {"bar", '|'}},
            &table->delimiter, "What separates the fields");
  AddChoice(app, "--decimal", {{"point", '.'}, {"comma", ','}},
            &table->decimal_mark, "The decimal mark");
  const auto set_order = [table](const std::string& name) {
    for (const table::DateOrder order : table::kDateOrders) {
      if (name == table::kDateOrderNames[order]) table->date_order = order;
    }
    if (!table->date_order) {
      throw CLI::ValidationError("--date-order", "must be dmy|mdy|ymd");
    }
  };
  app->add_option_function<std::string>("--date-order", set_order,
                                        "x holds dates, in this order")
      ->type_name("dmy|mdy|ymd");
  table->allows_dates = true;
  app->add_option("--encoding", table->encoding, "Such as CP1251 or SHIFT_JIS");
  auto* header = app->add_option("--header", table->header_line,
                                 "The line that holds the column names")
                     ->transform(Between(1, table::kMaxRows));
  app->add_option("--skip", table->num_skipped_lines,
                  "How many lines to ignore at the top")
      ->transform(Between(0, table::kMaxRows))
      ->excludes(header);
}

void AddOutputOptions(CLI::App* app, Request* request) {
  app->option_defaults()->group("Output");
  app->add_flag("--json", request->json, "Print the result as JSON");
  app->add_flag("--band", request->band,
                "Add a 95 % confidence band to the plot and the curve")
      ->excludes("--minimax");
  app->add_option("--plot", request->plot_path, "Draw the data and both fits")
      ->type_name("OUT.svg");
  auto* curve =
      app->add_option("--curve", request->curve_path, "Tabulate both fits")
          ->type_name("OUT.csv");
  app->add_option("--points", request->num_curve_points, "Rows of that table")
      ->capture_default_str()
      ->transform(Between(2, kMaxCurvePoints))
      ->needs(curve);
}

void RefuseToOverwrite(const std::string& kept, const std::string& output) {
  namespace fs = std::filesystem;
  if (kept.empty() || kept == "-" || output.empty()) return;
  if (fs::exists(output) && !fs::is_regular_file(output)) return;
  if (fs::weakly_canonical(fs::absolute(kept)) ==
      fs::weakly_canonical(fs::absolute(output))) {
    throw std::runtime_error("writing '" + output +
                             "' would replace the input or the other output");
  }
}

}  // namespace

std::optional<double> ReadArgument(const std::string& word) {
  if (word.find(',') != word.npos) return std::nullopt;
  return table::ReadNumber(word).with_decimal_point;
}

std::optional<Request> ParseCommandLine(int argc, const char* const* argv) {
  Request request;
  CLI::App app(
      "Fits a curve y = f(x) whose shape is proved to hold at every x.",
      "ceres_sip_fit");
  app.footer("Exit codes: 0 success, 2 bad input, 3 no solution.");
  app.add_option("FILE", request.input_path, "A table; - for standard input")
      ->required();
  AddModelOptions(&app, &request);
  AddShapeOptions(&app, &request.shape);
  AddInputOptions(&app, &request.table);
  AddOutputOptions(&app, &request);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    app.exit(help);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw std::runtime_error(text::Concat(error.what(), "; see --help"));
  }
  // Only now, as -x and -y held references into the list.
  if (request.weighting != Weighting::kNone) {
    request.table.columns.push_back(request.weight_column);
  }
  if (request.json + (request.plot_path == "-") + (request.curve_path == "-") >
      1) {
    throw std::runtime_error("only one output can go to standard output");
  }
  RefuseToOverwrite(request.input_path, request.plot_path);
  RefuseToOverwrite(request.input_path, request.curve_path);
  RefuseToOverwrite(request.plot_path, request.curve_path);
  return request;
}

}  // namespace fit
