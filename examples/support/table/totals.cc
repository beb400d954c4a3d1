#include "support/table/totals.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "support/table/cell.h"

namespace table {
namespace {

// Totals are often taken before the values are rounded.
constexpr double kSumTolerance = 1e-3;
// A last row that is this near to the sums deserves a look.
constexpr double kNearSum = 0.05;
// With fewer rows, as in 1, 2, 3, a last one may be their sum by chance.
constexpr int kLeastRowsOfUnlabelledSum = 4;

using Words = std::set<std::string_view>;

bool IsPlainWord(std::string_view word) {
  static const Words kWords = {
      "total",  "totals", "subtotal",  "sub-total",      "grand total",
      "sum",    "sums",   "overall",   "mean",           "average",
      "avg",    "median", "gesamt",    "summe",          "totale",
      "totaal", "totalt", "totaux",    "somme",          "suma",
      "soma",   "razem",  "insgesamt", "mittelwert",     "Итого",
      "итого",  "Всего",  "合计",      "总计",           "合計",
      "합계",   "Σ",      "∑",         "gesamtergebnis", "gesamtsumme"};
  return kWords.count(word) > 0;
}

bool HasDoubtfulWord(std::string_view label) {
  static const Words kStatistics = {"min", "max", "minimum", "maximum", "count",
                                    "all", "sd",  "std",     "stdev"};
  return kStatistics.count(label) > 0 ||
         IsPlainWord(label.substr(0, label.find(' '))) ||
         IsPlainWord(label.substr(label.rfind(' ') + 1));
}

// These are too common as names and flags to count anywhere but below a total.
bool IsFurtherStatistic(std::string label) {
  static const Words kWords = {"n",
                               "range",
                               "mode",
                               "var",
                               "variance",
                               "stddev",
                               "standarddeviation",
                               "sem",
                               "stderr",
                               "stderror",
                               "standarderror",
                               "cv",
                               "iqr",
                               "25%",
                               "50%",
                               "75%",
                               "skewness",
                               "kurtosis"};
  const auto is_gap = [](char c) { return c == ' ' || c == '.' || c == '_'; };
  label.erase(std::remove_if(label.begin(), label.end(), is_gap), label.end());
  return kWords.count(label) > 0;
}

// The sums of some rows, column by column.
class Sums {
 public:
  explicit Sums(const Table& table)
      : columns_(&table.columns), sums_(table.columns.size()) {}

  void Add(int row) {
    ++num_rows_;
    for (size_t j = 0; j < sums_.size(); ++j) {
      const double value = (*columns_)[j].values[row];
      if (!std::isnan(value)) sums_[j] += value;
    }
  }

  int CountMatches(int row, double tolerance = kSumTolerance) const {
    int count = 0;
    for (size_t j = 0; j < sums_.size() && num_rows_ > 1; ++j) {
      count += std::abs((*columns_)[j].values[row] - sums_[j]) <
               tolerance * std::abs(sums_[j]);
    }
    return count;
  }

  int num_rows() const { return num_rows_; }

 private:
  const std::vector<Column>* columns_;
  std::vector<double> sums_;
  int num_rows_ = 0;
};

}  // namespace

bool TotalsDetector::Observe(const Record& record) {
  const int row = num_rows_++;
  // Below labels at the very top come the data.
  const bool continues_footer = !labels_.empty() &&
                                labels_.back().row == row - 1 &&
                                static_cast<int>(labels_.size()) < row;
  for (const std::string_view field : record.fields) {
    if (field.empty() || (IsDigit(field.front()) && IsDigit(field.back()))) {
      continue;
    }
    std::string label = text::ToLower(field);
    label.erase(label.find_last_not_of(":*. ") + 1);
    label.erase(0, label.find_first_not_of('*'));
    const bool is_plain = IsPlainWord(label);
    if (is_plain || HasDoubtfulWord(label) ||
        (continues_footer && IsFurtherStatistic(label))) {
      labels_.push_back({row, field, is_plain});
      return true;
    }
  }
  return false;
}

std::vector<bool> TotalsDetector::AreInHeaderOrFooter() const {
  const int size = labels_.size();
  int top = 0;
  while (top < size && labels_[top].row == top) ++top;
  int bottom = size;
  while (bottom > top &&
         labels_[bottom - 1].row == num_rows_ - 1 - (size - bottom)) {
    --bottom;
  }
  std::vector<bool> result(size);
  for (const auto& [first, end] :
       {std::pair(0, top), std::pair(bottom, size)}) {
    const bool has_plain =
        std::any_of(labels_.begin() + first, labels_.begin() + end,
                    [](const Label& label) { return label.is_plain; });
    std::fill(result.begin() + first, result.begin() + end, has_plain);
  }
  return result;
}

std::vector<int> TotalsDetector::Decide(const Table& table,
                                        std::vector<std::string>* notes) const {
  // If most rows have such a label, it names a kind of data.
  if (2 * static_cast<int>(labels_.size()) > num_rows_) return {};
  const std::vector<bool> is_at_edge = AreInHeaderOrFooter();
  std::vector<int> totals;
  std::vector<const Label*> kept;
  Sums all(table);
  Sums section(table);
  size_t next = 0;
  bool was_sum = false;  // As every row of a series that doubles is.
  for (int row = 0; row < num_rows_; ++row) {
    bool is_total = false;
    if (next < labels_.size() && labels_[next].row == row) {
      is_total = is_at_edge[next] || !table.IsComplete(row) ||
                 all.CountMatches(row) + section.CountMatches(row) > 0;
      if (!is_total) kept.push_back(&labels_[next]);
      ++next;
    } else if (row == num_rows_ - 1) {
      const bool may_be =
          all.num_rows() >= kLeastRowsOfUnlabelledSum && !was_sum;
      is_total = may_be && all.CountMatches(row) >= 2;
      if (may_be && !is_total && all.CountMatches(row, kNearSum) >= 2) {
        notes->push_back(text::Concat(
            "line ", table.lines[row],
            " was kept as data, but is near the sum of the rows above it"));
      }
    } else if (row == num_rows_ - 2) {
      was_sum = all.CountMatches(row) >= 2;
    }
    if (is_total) {
      totals.push_back(row);
      section = Sums(table);
    } else {
      all.Add(row);
      section.Add(row);
    }
  }
  if (!totals.empty()) {
    // Fewer rows below a total than above may be statistics of unknown names.
    if (const int below = totals.back() + 1;
        below < num_rows_ && num_rows_ - below < totals[0]) {
      notes->push_back(text::Concat("line ", table.lines[below],
                                    " and any after it were kept as data, "
                                    "though they stand below a total"));
    }
    notes->push_back(text::Concat("rows of totals left out: ", totals.size(),
                                  ", the first on line ",
                                  table.lines[totals[0]]));
  }
  if (!kept.empty()) {
    notes->push_back(text::Concat(
        "line ", table.lines[kept[0]->row], ": the row ",
        text::Quote(kept[0]->text),
        " was kept as data, as it is no total of the rows above it"));
  }
  return totals;
}

}  // namespace table
