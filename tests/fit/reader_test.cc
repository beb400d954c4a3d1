#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>

#include "support/table/table.h"

namespace {

using namespace std::string_literals;
using Values = std::vector<double>;

void CheckValues(const std::string& file, const Values& x, const Values& y,
                 const table::Options& options = {}) {
  BOOST_TEST_CONTEXT(file.substr(0, 400)) {
    try {
      const table::Table table = table::Parse(file, options);
      BOOST_TEST(table.columns[0].values == x,
                 boost::test_tools::per_element());
      BOOST_TEST(table.columns[1].values == y,
                 boost::test_tools::per_element());
    } catch (const table::Error& error) {
      BOOST_ERROR(error.what());
    }
  }
}

void CheckRefused(const std::string& file, const std::string& expected,
                  const table::Options& options = {}) {
  std::string message = "accepted";
  try {
    table::Parse(file, options);
  } catch (const table::Error& error) {
    message = error.what();
  }
  BOOST_TEST(message.find(expected) != std::string::npos,
             file.substr(0, 400) << "\ngave: " << message);
}

std::string Widen(const std::string& ascii, bool is_big_endian) {
  std::string wide;
  for (const char c : ascii) {
    wide += is_big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  }
  return wide;
}

// Writes random numbers in a random one of the ways that people save a table.
class RandomFile {
 public:
  explicit RandomFile(unsigned seed) : generator_(seed) {
    const std::string delimiter =
        Pick({",", ", ", ";", " ; ", "\t", " ", "   ", "|"});
    const std::string end = Pick({"\n", "\r\n", "\r"});
    const bool is_spaced =
        delimiter[0] == ' ' && delimiter.back() == ' ' && delimiter != " ; ";
    const std::string quote = Pick({"", "\""});
    const bool has_comma = (delimiter[0] != ',' || !quote.empty()) && Chance(2);
    const auto add_row = [&](const std::string& a, const std::string& b) {
      bytes += quote + a + quote + delimiter + quote + b + quote + end;
      if (Chance(8)) bytes += Pick({"", "  ", "# a remark"}) + end;
    };
    const auto add_number = [&](Values* values) {
      // Sixteenths have exact decimals, and odd ones have four of them.
      values->push_back((2.0 * (generator_() % 100000) - 99999) / 16);
      std::string number = text::FromNumber(values->back());
      if (has_comma) number[number.find('.')] = ',';
      return number;
    };

    if (Chance(2))
      bytes += Pick({"Results", "Measured on the third day"}) + end + end;
    if (Chance(2)) add_row("time", "height");
    for (int i = 0, n = 2 + generator_() % 30; i < n; ++i) {
      if (Chance(10)) {
        add_row("1", is_spaced || Chance(2) ? Pick({"NA", "nan", "#N/A"}) : "");
        ++num_incomplete_rows;
      }
      const std::string first = add_number(&x);
      add_row(first, add_number(&y));
    }
    bytes =
        Pick({bytes, "\xEF\xBB\xBF" + bytes, "\xFF\xFE" + Widen(bytes, false),
              "\xFE\xFF" + Widen(bytes, true), Widen(bytes, false)});
  }

  void Damage() {
    const std::string junk = "\"\n,;. \t#e-\xFF\0"s;
    for (int i = 0, n = 1 + generator_() % 4; i < n; ++i) {
      bytes[generator_() % bytes.size()] = junk[generator_() % junk.size()];
    }
  }

  std::string bytes;
  Values x;
  Values y;
  int num_incomplete_rows = 0;

 private:
  bool Chance(int one_in) { return generator_() % one_in == 0; }
  std::string Pick(const std::vector<std::string>& choices) {
    return choices[generator_() % choices.size()];
  }

  std::mt19937 generator_;
};

constexpr int kNumSeeds = 3000;

BOOST_AUTO_TEST_SUITE(reader)

BOOST_AUTO_TEST_CASE(any_saved_form_gives_the_same_numbers) {
  for (int seed = 0; seed < kNumSeeds; ++seed) {
    const RandomFile file(seed);
    CheckValues(file.bytes, file.x, file.y);
    BOOST_TEST(table::Parse(file.bytes, {}).num_incomplete_rows ==
               file.num_incomplete_rows);
  }
}

BOOST_AUTO_TEST_CASE(a_damaged_file_is_refused_or_gives_finite_numbers) {
  for (int seed = 0; seed < kNumSeeds; ++seed) {
    RandomFile file(seed);
    file.Damage();
    try {
      const auto columns = table::Parse(file.bytes, {}).columns;
      BOOST_TEST(columns[0].values.size() == columns[1].values.size());
      for (const double value : columns[1].values)
        BOOST_TEST(std::isfinite(value));
    } catch (const table::Error& error) {
      BOOST_TEST(std::string(error.what()).find("line ") != std::string::npos,
                 error.what());
    }
  }
}

BOOST_AUTO_TEST_CASE(untidy_files) {
  for (const char* file : {
           "x,y,\n1.5,2,\n1200,-4,\n,,\n",
           "sep=;\nx;y\n1,5;2\n1.200;\u22124\n",
           "x;y\n1,5;2\n1\u00A0200;-4,0\x1A",
           "x,y\n1.5,2\n\"1,200\",-4\n",
           "Exported,2024\nBy,me\n\nx,y\n(m),(s)\n+1.5,2.\n1.2E+03,-.4D1",
           "```csv\nx,y\n1.5,2\n1200,-4\n```\n",
           "# x y\n  1.5   2\n 1200\t-4\n",
           "Run 3 of 5\nair flow  stack loss\n1.5  2\n1200  -4\n",
           "name,x,y\n\"a, \"\"b\"\"\nc\",1.5,2\nd,1200,-4\n",
           ",x,y\n0,1.5,2\n1,1200,-4\n",
           "x,y,remark\n1.5,2,fine\n1200,-4\n",
           "| x | y |\n|---|---|\n| 1.5 | 2 |\n| 1200 | -4 |\n",
       }) {
    CheckValues(file, {1.5, 1200}, {2, -4});
  }
}

BOOST_AUTO_TEST_CASE(broken_or_ambiguous_files_name_the_line) {
  CheckRefused("", "empty");
  CheckRefused("x,y\n", "line 1: two columns of numbers");
  CheckRefused("x,y\nabout 1,2\n3,4\n5,6\n", "line 2: 'about 1' in 'x'");
  CheckRefused("1x,2\n3,4\n5,6\n", "line 1: '1x'");
  CheckRefused("x,y\n1,2\n3,inf\n", "line 3: 'inf'");
  CheckRefused("x,y\n1,2\n3,1e999\n", "line 3: '1e999'");
  CheckRefused("x,y\n1,2\n3,4,5\n6,7\n", "line 3: expected 2 fields");
  CheckRefused("1.5 2\n3,4\n5,6\n", "line 1: expected 2 fields");
  CheckRefused("1,2\n3\n4,5\n", "line 2: expected 2 fields");
  CheckRefused("x,y\n1,5,2,5\n3,5,4,5\n", "line 1: the header has 2 names");
  CheckRefused("x,y\n1,2\n3,5,4,5\n5,5,6,5\n",
               "line 1: the header has 2 names");
  CheckRefused("x;y\n1,5;2\n3.5;4\n",
               "line 3: '3.5' on line 3 needs a decimal point");
  CheckRefused("x;y\n950;2\n1.200;4\n", "line 3: the mark in '1.200'");
  CheckRefused("x\ty\n1,250\t2\n1,200\t4\n", "line 2: the mark in '1,250'");
  CheckRefused("x,y,z\n1,2,\"a\n3,4,b\n5,6,\"c\"\n", "line 2: a quote");
  CheckRefused("x,y\n1,2\n\"3,4\n", "line 3: a quote");
  CheckRefused("x,y\n1,2\n\0"s, "line 3: a zero byte");
  CheckRefused("\xEF\xBB\xBFx,y\n1,2\n\xFF",
               "line 3: the text is not valid UTF-8");
  CheckRefused("PK\3\4", "workbook");
  CheckRefused("1,2\n" + std::string(table::kMaxColumns, ','),
               "line 2: over the limit");
}

BOOST_AUTO_TEST_CASE(options_settle_what_is_in_doubt) {
  table::Options options;
  options.decimal_mark = ',';
  CheckValues("x;y\n950;2\n1.200;4\n", {950, 1200}, {2, 4}, options);
  options = {};
  options.header_line = 2;
  options.columns = {"2020", "2010"};
  CheckValues("Census\n2010,2020\n1,2\n3,4\n", {2, 4}, {1, 3}, options);
  options = {};
  options.num_skipped_lines = 1;
  CheckValues("7,8\n1,2\n3,4\n", {1, 3}, {2, 4}, options);
}

BOOST_AUTO_TEST_CASE(columns_by_name_or_number) {
  const std::string file = "a,Air Flow ,a\n1,2,3\n";
  table::Options options;
  options.columns = {"3", "air_flow"};
  CheckValues(file, {3}, {2}, options);
  options.columns = {"", "1"};
  CheckValues(file, {2}, {1}, options);
  options.columns = {"a", ""};
  CheckRefused(file, "several columns", options);
  options.columns = {"4", ""};
  CheckRefused(file, "no column '4'", options);
}

BOOST_AUTO_TEST_CASE(totals_are_left_out_with_a_note) {
  for (const char* file : {
           "run,x,y\na,1,10\nb,2,20\nc,3,35\nd,4,40\nTotal,10,105\n",
           "run,x,y\nTOTAL:,10,105\na,1,10\nb,2,20\nc,3,35\nd,4,40\n",
           "run,x,y\na,1,10\nb,2,20\nc,3,35\nd,4,40\nSum,,105\nMax,4,40\n",
           "r,x,y\na,1,10\nb,2,20\nA sum,3,30\nc,3,35\nd,4,40\nB sum,7,75",
           "x;y\n1;10\n2;20\n3;35\n4;40\nGesamt;105\n",
           "r,x,y\na,1,10\nb,2,20\nc,3,35\nd,4,40\nMean,2.5,26\nN,4,4\n",
           "r,x,y\na,1,10\nb,2,20\nc,3,35\nd,4,40\nSum,10,105\nStd. dev.,1,14",
           "x,y\n1,10\n2,20\n3,35\n4,40\n10,105\n",
       }) {
    CheckValues(file, {1, 2, 3, 4}, {10, 20, 35, 40});
    BOOST_TEST(
        table::Parse(file, {}).notes.back().find("totals") != std::string::npos,
        file);
  }
}

BOOST_AUTO_TEST_CASE(rows_that_only_resemble_totals_are_kept) {
  CheckValues("who,x,y\nAnn,1,10\nBob,2,20\nMax,4,5\n", {1, 2, 4}, {10, 20, 5});
  CheckValues("kind,x,y\ntotal,1,10\ntotal,2,20\n", {1, 2}, {10, 20});
  CheckValues("1,3\n1,3\n2,6\n4,12\n8,24\n", {1, 1, 2, 4, 8},
              {3, 3, 6, 12, 24});
  CheckValues("x,y\n1,10\n2,20\n3,30\n", {1, 2, 3}, {10, 20, 30});
  CheckValues("ok,x,y\nTotal,3,30\nN,1,10\nY,2,20\n", {1, 2}, {10, 20});
  CheckValues("ok,x,y\nY,1,10\nN,2,20\nTotal,3,30\n", {1, 2}, {10, 20});
  const std::string odd = "r,x,y\na,1,10\nb,2,20\nSum,3,30\nGini,0.2,0.2\n";
  BOOST_TEST(table::Parse(odd, {}).notes.at(1).find("below a total") !=
             odd.npos);
}

BOOST_AUTO_TEST_CASE(units_and_empty_columns_are_refused_by_name) {
  CheckRefused(
      "x,mass\n1,5 kg\n2,6 kg\n",
      "line 2: '5 kg' in 'mass' is not a finite number: it has the unit 'kg'");
  CheckRefused("x,price\n1,5\n2,$6.50\n3,7\n", "line 3: '$6.50' in 'price'");
  CheckRefused("x,share,z\n1,5%,7\n2,6%,8\n", "the column 'share' has units");
  CheckRefused("x,y\n1,\n2,\n", "the column 'y' is empty");
  CheckRefused("x,y,z\n1,,7\n2,NA,8\n", "the column 'y' is empty");
  table::Options options;
  options.columns = {"x", "y"};
  CheckRefused("x,y,z\n1,,7\n2,,8\n", "the column 'y' is empty", options);
  options.columns = {"x", "z"};
  CheckValues("x,y,z\n1,5%,7\n2,6%,8\n", {1, 2}, {7, 8}, options);
  CheckValues("id,x,y\n1a,1,7\n1b,2,8\n", {1, 2}, {7, 8});
}

table::Options WithDates(std::optional<table::DateOrder> order = {}) {
  table::Options options;
  options.allows_dates = true;
  options.date_order = order;
  return options;
}

// 28 February and 1 March of a leap year.
BOOST_AUTO_TEST_CASE(every_spelling_of_a_date_gives_the_same_days) {
  const std::pair<std::string, std::string> spellings[] = {
      {"2020-02-28", "2020-03-01"},
      {"2020/2/28", "2020/3/1"},
      {"28.02.2020", "01.03.2020"},
      {"2/28/2020", "3/1/2020"},
      {"28/02/20", "01/03/20"},
      {"28-Feb-20", "1-Mar-20"},
      {"28 February 2020", "1st March 2020"},
      {"Friday, Feb 28, 2020", "Sunday, Mar 1, 2020"},
      {"2020年2月28日", "2020年3月1日"},
      {"2/28/2020 12:00 AM", "3/1/2020 0:00"},
      {"2020-02-28T00:00:00Z", "2020-03-01T05:30:00+05:30"},
      {"20200228T000000", "20200301T000000"}};
  for (const auto& [first, second] : spellings) {
    for (const std::string delimiter : {",", ", ", ";", "\t"}) {
      for (const std::string& header : {""s, "when" + delimiter + "y\n"}) {
        const char* quote = first.find(delimiter[0]) == first.npos ? "" : "\"";
        const std::string file =
            text::Concat(header, quote, second, quote, delimiter, "7.5\n",
                         quote, first, quote, delimiter, "8\n");
        CheckValues(file, {2, 0}, {7.5, 8}, WithDates());
        BOOST_TEST(table::Parse(file, WithDates())
                           .dates.value_or(table::Dates())
                           .origin == 1582848000.0,
                   file);
      }
    }
  }
  CheckValues("m,y\n2021-01,1\n2021-03,2\n", {0, 59}, {1, 2}, WithDates());
  CheckValues("m,y\nJan-21,1\nMar-21,2\n", {0, 59}, {1, 2}, WithDates());
  CheckValues("t,y\n6:00,1\n6:00 PM,2\n", {0.25, 0.75}, {1, 2}, WithDates());
  CheckValues("d,t,y\n1999-12-31,18:00,1\n2000-01-01,12:00:00,2\n", {0.75, 1.5},
              {1, 2}, WithDates());
  CheckValues("t,d,y\n18:00,1999-12-31,1\n12:00,2000-01-01,2\n", {0.75, 1.5},
              {1, 2}, WithDates());
  CheckValues("1/13/2020 6:00 AM 1\n1/13/2020 6:00 PM 2\n", {0.25, 0.75},
              {1, 2}, WithDates());
  CheckValues("y,d\n1,1900-02-28\n2,1900-03-01\n3,Total\n", {0, 1}, {1, 2},
              WithDates());
}

BOOST_AUTO_TEST_CASE(dates_in_doubt_are_refused_with_the_cure) {
  const std::string file = "d,y\n01/02/2021,1\n01/03/2021,2\n";
  CheckRefused(file, "--date-order dmy or --date-order mdy", WithDates());
  CheckValues(file, {0, 28}, {1, 2}, WithDates(table::kDayFirst));
  CheckValues(file, {0, 1}, {1, 2}, WithDates(table::kMonthFirst));
  CheckRefused(file, "line 2: '01/02/2021' in 'd' is not a date in the order",
               WithDates(table::kYearFirst));
  CheckRefused("d,y\n13/02/2021,1\n02/14/2021,2\n", "line 3: '02/14/2021'",
               WithDates());
  CheckRefused("d,y\n2021-02-26,about 1\n2021-02-27,2\n2021-02-28,3\n",
               "line 2: 'about 1'", WithDates());
  CheckRefused("d,y\n2001/02,1\n2002/03,2\n", "span of two years", WithDates());
  const std::string yearless = "d,y\nJun-28,1\nJun-29,2\nJun-30,3\nJul-01,4\n";
  CheckRefused(yearless, "a day with no year", WithDates());
  CheckValues("d,y\nJun-21,1\nJun-22,2\n", {0, 365}, {1, 2},
              WithDates(table::kMonthFirst));
  CheckRefused("d,y\n20-06-29,1\n20-06-30,2\n", "--date-order ymd",
               WithDates());
  CheckRefused("d,y\n2021-02-27,1\n2021-02-28,2\n2021-02-29,3\n",
               "line 4: '2021-02-29'", WithDates());
  CheckRefused("d,y\n2021-02-27 10:00Z,1\n2021-02-28 10:00,2\n", "time zone",
               WithDates());
}

BOOST_AUTO_TEST_CASE(dates_that_are_not_used_get_a_note) {
  const auto notes = [](const std::string& file) {
    return table::Parse(file, WithDates()).notes.at(0);
  };
  const std::string compact = "d,y\n20200630,1\n20200701,2\n";
  BOOST_TEST(notes(compact).find("--date-order") != std::string::npos);
  CheckValues(compact, {20200630, 20200701}, {1, 2}, WithDates());
  CheckValues(compact, {0, 1}, {1, 2}, WithDates(table::kYearFirst));
  for (const auto& [file, order] :
       {std::pair("d,y\n20200630.0,1\n20200701.0,2\n", table::kYearFirst),
        {"d,y\n2020063000,1\n2020070100,2\n", table::kYearFirst},
        {"d,y\n30062020,1\n1072020,2\n", table::kDayFirst}}) {
    BOOST_TEST(notes(file).find("--date-order") != std::string::npos, file);
    CheckValues(file, {0, 1}, {1, 2}, WithDates(order));
  }
  const std::string wide = "day,a,b\n2020-06-30,1,3\n2020-07-01,2,4\n";
  BOOST_TEST(notes(wide).find("'day'") != std::string::npos);
  CheckValues(wide, {1, 2}, {3, 4}, WithDates());
}

BOOST_AUTO_TEST_CASE(names_become_utf8) {
  BOOST_TEST(table::Parse("\x80;\xB0\x43\n1;2\n", {}).columns[0].name == "€");
  BOOST_TEST(table::Parse("a\x1B[b;c\n1;2\n", {}).columns[0].name == "a [b");
  table::Options options;
  options.encoding = "CP1251";
  BOOST_TEST(table::Parse("\xE6;y\n1;2\n", options).columns[0].name == "ж");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
