// Random scripts. The same number always gives the same script.
#ifndef TRUTH_GENERATE_H
#define TRUTH_GENERATE_H

enum { MAX_SCRIPT = 600 };

void generate_script(long number, char script[MAX_SCRIPT]);

#endif
