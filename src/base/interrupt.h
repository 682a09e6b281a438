/* Ctrl-C as a request to stop, which long work and waits for input look at. */
#ifndef VA_BASE_INTERRUPT_H
#define VA_BASE_INTERRUPT_H

#include <stdbool.h>

/* From now on Ctrl-C no longer ends the process: it stays pending until it is forgotten. */
void interrupt_catch(void);
bool interrupt_is_pending(void);
void interrupt_forget(void);

/* Waits until the descriptor can be read. Returns false, with errno EINTR, on an interrupt. */
bool interrupt_wait(int descriptor);

#endif
