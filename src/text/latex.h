/* Text as LaTeX that pdflatex takes with amsmath alone. No text can become a command. */
#ifndef VA_TEXT_LATEX_H
#define VA_TEXT_LATEX_H

#include "text/buffer.h"

/* For running text. A character that those fonts lack is written as its code, such as [U+4E2D]. */
void latex_add_text(Buffer *out, const char *text, size_t length);
/* For a formula: theta_max, R2, v[3] and const.G get their Greek letters and subscripts. */
void latex_add_name(Buffer *out, const char *name);

#endif
