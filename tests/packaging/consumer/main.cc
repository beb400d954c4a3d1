bool ProjectsOntoEachSet();

int main() { return ProjectsOntoEachSet() ? 0 : 1; }
