#include "bench/link/rig.h"

bool rig_open(struct rig *rig, struct link *link, const struct stand_file *stand,
              struct error *error)
{
    rig->link = link;
    return link && session_open(&rig->session, link, stand, error) &&
           configuration_make(stand, &rig->session.description, &rig->configuration, error);
}

void rig_close(struct rig *rig)
{
    if (rig->link)
        rig->link->close(rig->link);
    rig->link = NULL;
}

const Calibration *rig_channel(const struct rig *rig, Channel channel)
{
    return calibration_find(rig->configuration.channels, rig->configuration.channels_count,
                            channel);
}
