import { cache } from 'react'
import { requireStaffPage } from '@/lib/identity/request-context'
import { findSeriousWarnings } from '@/lib/operations/system'
import type { Warning } from '@/lib/operations/warnings'

/** The navigation and the overview share one query. */
export const loadSeriousWarnings = cache(async (): Promise<Warning[]> => findSeriousWarnings(await requireStaffPage()))
