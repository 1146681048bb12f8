#pragma once

#include "optimizer/odex/odex.h"

typedef enum OdexState {
    ODEX_MISSING,
    ODEX_DAMAGED,
    ODEX_STALE,
    ODEX_FRESH,
} OdexState;

typedef struct Freshness {
    OdexState state;
    SourceStamp stamp; /* as stored in the ODEX, if it is stale or fresh */
    char cause[512];   /* unless fresh: "boot jar /system/framework/ext.jar changed". Escaped. */
} Freshness;
