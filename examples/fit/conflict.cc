#include "fit/conflict.h"

#include <vector>

namespace fit {

std::string NameConflict(
    Constraints constraints,
    const std::function<bool(const Constraints&)>& is_infeasible) {
  std::vector<std::string> needed;
  const auto filter = [&](auto* list) {
    for (size_t i = 0; i < list->size();) {
      const auto item = (*list)[i];
      list->erase(list->begin() + i);
      if (is_infeasible(constraints)) continue;
      list->insert(list->begin() + i++, item);
      needed.push_back("--" + item.words);
    }
  };
  filter(&constraints.conditions);
  filter(&constraints.fixed_points);

  std::string names;
  for (size_t i = 0; i < needed.size(); ++i) {
    names += (i == 0                   ? ""
              : i + 1 == needed.size() ? " and "
                                       : ", ") +
             needed[i];
  }
  return names;
}

}  // namespace fit
