// Runs the project's programs as a user would.

#ifndef CERES_SIP_TESTS_SUPPORT_PROGRAM_H_
#define CERES_SIP_TESTS_SUPPORT_PROGRAM_H_

#include <filesystem>
#include <string>
#include <vector>

namespace ceres_sip::test {

struct Printout {
  int exit_code = -1;
  std::string out;
  std::string err;

  // The numbers on the rest of the line, after the last of the labels. Each
  // label is looked for after the one before. Throws if one is absent.
  std::vector<double> NumbersAfter(
      const std::vector<std::string>& labels) const;
};

// A fixture: an empty folder, in which commands run with the programs on PATH
// and the folder of example data in DATA.
class Workspace {
 public:
  Workspace();
  Workspace(const Workspace&) = delete;
  ~Workspace();

  Printout Run(const std::string& shell_command) const;
  void Write(const std::string& name, const std::string& contents) const;
  // Empty if there is no such file.
  std::string Read(const std::string& name) const;

 private:
  std::filesystem::path folder_;
};

// True if a file is one SVG picture whose tags balance, with no NaN in it.
bool IsPicture(const std::string& svg);

}  // namespace ceres_sip::test

#endif  // CERES_SIP_TESTS_SUPPORT_PROGRAM_H_
