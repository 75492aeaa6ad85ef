/* What the stand core sends. Private to the core. */
#ifndef FIRMWARE_STUB_CORE_REPORTS_H
#define FIRMWARE_STUB_CORE_REPORTS_H

#include "firmware-stub/core/stand.h"

void reports_send_status(struct stand *stand);
void reports_send_description(struct stand *stand);
/* Adds a sample to the open block, and sends blocks as they fill. */
void reports_add_sample(struct stand *stand, uint32_t segment, const struct stand_inputs *inputs,
                        const struct stand_outputs *outputs);
/* Sends the open block, if it has samples. */
void reports_flush(struct stand *stand);

#endif
