/* What runs in the template and in its workers. */
#pragma once

#include "daemon/worker/template.h"

_Noreturn void template_main(int channel, const WorkerSetup *setup);
