import type { Services } from './context'
import { processSlot } from './process-slot'

/** Set by the portal's server before Next takes a request. */
export const portalServices = processSlot<Services>('services')
