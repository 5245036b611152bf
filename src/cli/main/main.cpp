#include "cli/program.hpp"
#include "methods/table/method_table.hpp"

int main(int argc, char** argv) { return ombros::run_program(argc, argv, ombros::method_table()); }
