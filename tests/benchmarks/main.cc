// Compares the plugin with other solvers, and checks every answer.

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <iterator>
#include <string>
#include <vector>

#include "benchmarks/sections.h"

namespace {

namespace bench = ceres_sip::bench;

struct Section {
  const char* name;
  void (*run)(const bench::Request&, bench::Report*);
};

// The bundle's memory is measured before the trajectories leave their holes in
// the heap.
constexpr Section kSections[] = {
    {"dense", bench::RunDense},           {"bundle", bench::RunBundle},
    {"trajectory", bench::RunTrajectory}, {"scaling", bench::RunScaling},
    {"motion", bench::RunMotion},         {"threads", bench::RunThreads},
    {"passivity", bench::RunPassivity},   {"proof", bench::RunProof}};

constexpr int kMisuse = 2;  // The exit code; 1 is for a wrong answer.

void PrintUsage(std::ostream& out) {
  out << "Usage: ceres_sip_bench [SECTION...] [--problem NAME] "
         "[--plugin-only]\n\nSections, all by default:";
  for (const Section& section : kSections) out << " " << section.name;
  out << "\n--problem NAME  only this problem, as the tables name it\n"
         "--plugin-only   no other solver, for profiling\n";
}

}  // namespace

int main(int argc, char** argv) {
  bench::Request request;
  std::vector<Section> sections;
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    const Section* section =
        std::find_if(std::begin(kSections), std::end(kSections),
                     [&](const Section& known) { return word == known.name; });
    if (section != std::end(kSections)) {
      sections.push_back(*section);
    } else if (word == "--plugin-only") {
      request.plugin_only = true;
    } else if (word == "--problem" && i + 1 < argc) {
      request.problem = argv[++i];
    } else if (word == "--help" || word == "-h") {
      PrintUsage(std::cout);
      return EXIT_SUCCESS;
    } else {
      std::cerr << "Cannot use the argument '" << word << "'.\n";
      PrintUsage(std::cerr);
      return kMisuse;
    }
  }
  if (sections.empty()) {
    sections.assign(std::begin(kSections), std::end(kSections));
  }

  bench::Report report;
  for (const Section& section : sections) section.run(request, &report);
  if (report.empty()) {
    std::cerr << "No chosen section has a problem '" << request.problem
              << "'.\n";
    return kMisuse;
  }
  return report.Finish() ? EXIT_SUCCESS : EXIT_FAILURE;
}
