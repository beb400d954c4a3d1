#include "support/table/columns.h"

#include <algorithm>
#include <charconv>
#include <set>

namespace table {
namespace {

constexpr int kUnchosen = -1;

std::string ListColumns(const Layout& layout) {
  constexpr int kMaxListed = 20;  // A few lines of a terminal.
  std::string list = "the columns are";
  for (int j = 0; j < std::min(layout.width, kMaxListed); ++j) {
    list += text::Concat(j == 0 ? " " : ", ", j + 1, " ",
                         text::Quote(ColumnName(layout, j)));
  }
  return layout.width > kMaxListed ? list + ", ..." : list;
}

// "Air flow" and "air_flow" are the same name.
std::string Loosen(std::string_view name) {
  std::string loose = text::ToLower(text::Trim(name));
  std::replace(loose.begin(), loose.end(), '_', ' ');
  return loose;
}

// An exact name comes first, then a loose one, then a number.
int FindColumn(const Layout& layout, const std::string& wanted) {
  for (const bool exactly : {true, false}) {
    std::set<int> matches;
    for (const auto& names : layout.headers) {
      for (int j = 0; j < layout.width; ++j) {
        if (exactly ? names[j] == wanted : Loosen(names[j]) == Loosen(wanted)) {
          matches.insert(j);
        }
      }
    }
    if (matches.size() == 1) return *matches.begin();
    if (matches.size() > 1) {
      throw Error(text::Concat("several columns are called ",
                               text::Quote(wanted), ", so give a number; ",
                               ListColumns(layout)));
    }
  }
  int number = 0;
  const char* end = wanted.data() + wanted.size();
  if (std::from_chars(wanted.data(), end, number).ptr == end && number >= 1 &&
      number <= layout.width) {
    return number - 1;
  }
  throw Error(text::Concat("there is no column ", text::Quote(wanted), "; ",
                           ListColumns(layout)));
}

// pandas and R write row numbers into a first column without a name.
bool HoldsRowNumbers(const Layout& layout, int j) {
  return j == 0 && !layout.headers.empty() && layout.headers[0][0].empty();
}

// Numeric columns first. The others follow so that, if they are needed, the
// message can name the value at fault.
std::vector<int> RankColumns(const Layout& layout) {
  const auto rank = [&](int j) {
    const Content content = layout.contents[j];
    return HoldsNumbers(content)             ? HoldsRowNumbers(layout, j)
           : content == Content::kQuantities ? 2
           : content == Content::kNothing    ? 3
                                             : 4;
  };
  std::vector<int> columns(layout.width);
  for (int j = 0; j < layout.width; ++j) columns[j] = j;
  std::stable_sort(columns.begin(), columns.end(),
                   [&](int a, int b) { return rank(a) < rank(b); });
  return columns;
}

// The first spare column of dates, if the numeric ones are too few without it.
int ChooseDates(const Layout& layout, const Options& options,
                const std::vector<int>& spare, int num_open,
                std::vector<std::string>* notes) {
  const auto holds_times = [&](int j) {
    return layout.contents[j] == Content::kTimes;
  };
  auto dates = std::find_if(spare.begin(), spare.end(), [&](int j) {
    return HoldsDates(layout.contents[j]) && !holds_times(j);
  });
  if (dates == spare.end())
    dates = std::find_if(spare.begin(), spare.end(), holds_times);
  if (dates == spare.end()) return kUnchosen;
  const auto is_numeric = [&](int j) {
    return HoldsNumbers(layout.contents[j]) && !HoldsRowNumbers(layout, j);
  };
  if (options.date_order ||
      std::count_if(spare.begin(), spare.end(), is_numeric) < num_open) {
    return *dates;
  }
  notes->push_back(
      text::Concat("the dates in ", text::Quote(ColumnName(layout, *dates)),
                   " are not used; to make them x, give -x ", *dates + 1));
  return kUnchosen;
}

// A column that was meant to hold numbers must not yield to the next in
// silence.
void RefuseToPassOver(const Layout& layout, int j) {
  static const std::set<std::string> kRemarks = {"comment", "comments", "flag",
                                                 "flags",   "note",     "notes",
                                                 "remark",  "remarks"};
  const std::string name = ColumnName(layout, j);
  const bool is_empty =
      layout.contents[j] == Content::kNothing && !layout.headers.empty() &&
      !layout.headers[0][j].empty() && kRemarks.count(Loosen(name)) == 0;
  if (!is_empty && layout.contents[j] != Content::kQuantities) return;
  throw Error(layout.first_data_line, "the column ", text::Quote(name),
              is_empty ? " is empty" : " has units in its cells",
              "; to fit other columns, give -x and -y; ", ListColumns(layout));
}

}  // namespace

std::string ColumnName(const Layout& layout, int index) {
  if (layout.headers.empty() || layout.headers[0][index].empty()) {
    return text::Concat("column ", index + 1);
  }
  return layout.headers[0][index];
}

std::vector<int> SelectColumns(const Layout& layout, const Options& options,
                               std::vector<std::string>* notes) {
  const std::vector<std::string>& wanted = options.columns;
  std::vector<int> chosen(wanted.size(), kUnchosen);
  std::vector<int> spare = RankColumns(layout);
  const auto take = [&](int i, int j) {
    chosen[i] = j;
    spare.erase(std::remove(spare.begin(), spare.end(), j), spare.end());
  };
  const auto count_open = [&]() -> size_t {
    return std::count(chosen.begin(), chosen.end(), kUnchosen);
  };
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (!wanted[i].empty()) take(i, FindColumn(layout, wanted[i]));
  }
  if (options.allows_dates && chosen[0] == kUnchosen) {
    take(0, ChooseDates(layout, options, spare, count_open(), notes));
  }
  const size_t num_open = count_open();
  if (num_open == 0) return chosen;
  if (spare.size() < num_open) {
    throw Error(text::Concat(wanted.size(), " columns are needed, but ",
                             ListColumns(layout)));
  }
  if (spare.size() > num_open) {
    notes->push_back("the first numeric columns were taken; " +
                     ListColumns(layout));
  }
  std::sort(spare.begin(), spare.begin() + num_open);
  for (size_t k = num_open; k < spare.size(); ++k) {
    if (spare[k] < spare[num_open - 1]) RefuseToPassOver(layout, spare[k]);
  }
  auto next = spare.begin();
  for (int& index : chosen) {
    if (index == kUnchosen) index = *next++;
  }
  return chosen;
}

}  // namespace table
