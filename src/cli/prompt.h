/* Reading from a terminal with GNU Readline. Call interrupt_catch first. */
#ifndef VA_CLI_PROMPT_H
#define VA_CLI_PROMPT_H

typedef enum { PROMPT_LINE, PROMPT_INTERRUPTED, PROMPT_END } PromptStatus;

void prompt_init(void);

/* With PROMPT_LINE, `*text` is the caller's to free. After a paste it may hold several lines. */
PromptStatus prompt_read(const char *prompt, char **text);

#endif
