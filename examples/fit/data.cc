#include "fit/data.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "support/files.h"

namespace fit {
namespace {

using text::Concat;
using text::Quote;

// Reorders the values.
double Quantile(std::vector<double>* values, double fraction) {
  const auto nth =
      values->begin() + std::lround(fraction * (values->size() - 1));
  std::nth_element(values->begin(), nth, values->end());
  return *nth;
}

// Centres on the median. The spread is that of all the values, unless the loss
// discounts outliers: then it is that of the middle half.
Ordinate ChooseOrdinate(std::vector<double> y, double x_width,
                        const Request& request) {
  Ordinate ordinate;
  ordinate.is_log = request.log_y;
  for (double& value : y) value = ordinate.Transform(value);
  const double center = ordinate.center = Quantile(&y, 0.5);
  double spread =
      request.loss.empty() ? 0.0 : Quantile(&y, 0.75) - Quantile(&y, 0.25);
  if (spread == 0.0) spread = (Quantile(&y, 1.0) - Quantile(&y, 0.0)) / 2;

  // A bound or a fixed point may drag the curve far from the data.
  const Shape& shape = request.shape;
  const auto offset = [&](double value) {
    return ordinate.is_log && value <= 0 ? 0.0
                                         : ordinate.Transform(value) - center;
  };
  if (shape.min) spread = std::max(spread, offset(*shape.min));
  if (shape.max) spread = std::max(spread, -offset(*shape.max));
  for (const auto& [x, value] : shape.values) {
    spread = std::max(spread, std::abs(offset(value)) / 2);
  }
  for (const auto& [x, slope] : shape.slopes) {
    if (spread == 0.0) spread = std::abs(slope) * x_width;
  }
  if (spread == 0.0) spread = std::abs(center);
  ordinate.spread = spread == 0.0 ? 1.0 : spread;
  return ordinate;
}

void CheckMagnitude(const table::Column& column) {
  double largest = 0.0;
  for (const double value : column.values) {
    largest = std::max(largest, std::abs(value));
  }
  if (largest > kMaxMagnitude || (largest > 0 && largest < 1 / kMaxMagnitude)) {
    throw std::runtime_error(Concat("the largest value in ", Quote(column.name),
                                    " has size ", largest, ", outside ",
                                    1 / kMaxMagnitude, " to ", kMaxMagnitude,
                                    "; change its units"));
  }
}

void CheckPositive(const table::Table& table, int j,
                   const std::string& option) {
  const table::Column& column = table.columns[j];
  for (size_t i = 0; i < column.values.size(); ++i) {
    if (column.values[i] > 0.0) continue;
    throw table::Error(table.lines[i], text::FromNumber(column.values[i]),
                       " in ", Quote(column.name), " is not positive, as ",
                       option, " needs");
  }
}

void RemoveRowsOfNoWeight(table::Table* table) {
  std::vector<int> rows;
  for (size_t i = 0; i < table->lines.size(); ++i) {
    if (table->columns[2].values[i] == 0.0) rows.push_back(i);
  }
  if (rows.empty()) return;
  if (rows.size() == table->lines.size()) {
    throw std::runtime_error("every weight in " +
                             Quote(table->columns[2].name) + " is 0");
  }
  table->notes.push_back(
      Concat("rows left out for a weight of 0: ", rows.size(),
             ", the first on line ", table->lines[rows[0]]));
  table->RemoveRows(rows);
}

table::Table ReadTable(const Request& request) {
  table::Table table =
      table::Parse(files::Read(request.input_path), request.table);
  if (request.weighting == Weighting::kWeights) RemoveRowsOfNoWeight(&table);
  if (request.weighting != Weighting::kNone) {
    CheckPositive(
        table, 2,
        request.weighting == Weighting::kSigma ? "--sigma" : "--weights");
  }
  if (request.log_x && table.dates) {
    throw std::runtime_error("--log-x cannot take the dates in " +
                             Quote(table.columns[0].name));
  }
  if (request.log_x) CheckPositive(table, 0, "--log-x");
  if (request.log_y) CheckPositive(table, 1, "--log-y");
  for (const table::Column& column : table.columns) CheckMagnitude(column);
  return table;
}

double RootWeight(const Request& request, const table::Table& table, int row) {
  if (request.weighting == Weighting::kNone) return 1.0;
  const double given = table.columns[2].values[row];
  if (request.weighting == Weighting::kWeights) return std::sqrt(given);
  // To first order, log y has the deviation sigma / y.
  return (request.log_y ? table.columns[1].values[row] : 1.0) / given;
}

void NormaliseWeights(Data* data) {
  std::vector<double> weights;
  weights.reserve(data->rows.size());
  for (const Row& row : data->rows) weights.push_back(row.root_weight);
  const double median = Quantile(&weights, 0.5);
  const double largest = Quantile(&weights, 1.0);
  // Beyond this ratio the heaviest row's round-off outweighs the other errors.
  constexpr double kMaxRatio = 1e12;
  if (!(largest <= kMaxRatio * median) ||
      largest * data->ordinate.spread > kMaxMagnitude) {
    throw std::runtime_error("some weights from " + Quote(data->weight_name) +
                             " are too large to compute with; to hold the "
                             "curve to a row, give --through");
  }
  for (Row& row : data->rows) row.root_weight /= median;
  data->error_unit *= median;
}

}  // namespace

std::vector<double> Data::DistinctX() const {
  std::vector<double> distinct;
  for (const Row& row : rows) {
    if (distinct.empty() || row.x != distinct.back()) distinct.push_back(row.x);
  }
  return distinct;
}

Data LoadData(const Request& request) {
  table::Table table = ReadTable(request);
  const table::Column& x = table.columns[0];
  const table::Column& y = table.columns[1];

  Data data;
  data.abscissa = {request.log_x, table.dates};
  const auto [least, most] =
      std::minmax_element(x.values.begin(), x.values.end());
  data.ordinate = ChooseOrdinate(
      y.values,
      data.abscissa.Transform(*most) - data.abscissa.Transform(*least),
      request);
  data.error_unit = data.ordinate.spread;
  data.x_name = x.name;
  data.y_name = y.name;
  data.num_incomplete_rows = table.num_incomplete_rows;
  data.rows.reserve(x.values.size());
  for (size_t i = 0; i < x.values.size(); ++i) {
    data.rows.push_back({data.abscissa.Transform(x.values[i]),
                         data.ordinate.ToV(y.values[i]),
                         RootWeight(request, table, i)});
  }
  if (request.weighting != Weighting::kNone) {
    data.weight_name = table.columns[2].name;
    NormaliseWeights(&data);
  }
  data.notes = std::move(table.notes);
  std::sort(data.rows.begin(), data.rows.end(), [](const Row& a, const Row& b) {
    return std::tie(a.x, a.v, a.root_weight) <
           std::tie(b.x, b.v, b.root_weight);
  });
  return data;
}

}  // namespace fit
