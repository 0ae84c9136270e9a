import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Config } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import { timeView } from '@/lib/platform/fields'
import { allSources } from '@/lib/policy/sources/status'
import { checkGates } from './checks/gates'
import { checkTwoStep } from './checks/people'
import { checkProcesses } from './checks/processes'
import {
  checkAddressLists,
  checkAirPayCallbacks,
  checkEviction,
  checkProxies,
  checkStripeWebhooks,
} from './checks/services'
import { checkSettings } from './checks/settings'
import { checkBacklog, checkIgnoredRecords, checkMail } from './checks/work'
import { loadProcesses, type ProcessView, processView } from './processes'
import { loadBacklog, queueView } from './queues'
import { SEVERITIES, type Warning, warningView } from './warnings'

export const systemView = z
  .object({
    status: z.enum(['serious', 'warning', 'ok']).describe('That of the worst warning. Notices leave it ok.'),
    checked_at: timeView,
    warnings: z.array(warningView).describe('Worst first.'),
    processes: z.array(processView),
    queues: z.array(queueView),
  })
  .meta({ id: 'System' })
export type SystemView = z.output<typeof systemView>

/** These ask the stores. None of them finds anything serious, so that `findSeriousWarnings` can do without them. */
const DEEPER_CHECKS: ((context: Context) => Promise<Warning[]>)[] = [
  checkMail,
  checkIgnoredRecords,
  checkEviction,
  async (context) => checkAddressLists(await allSources(context)),
  checkProxies,
  checkStripeWebhooks,
  checkAirPayCallbacks,
  checkTwoStep,
]

/** What is wrong with the install. It calls no outside service, and changes nothing. */
export async function getSystem(context: Context): Promise<SystemView> {
  requireStaff(context.caller, 'viewer')
  const [processes, backlog, ...found] = await Promise.all([
    loadProcesses(context.pool),
    loadBacklog(context),
    ...DEEPER_CHECKS.map((check) => check(context)),
  ])
  const warnings = [...checkReports(context.config, processes), ...checkBacklog(context, backlog), ...found.flat()]
    // A proxy can show both in the processes' counts and in the ledger.
    .filter(({ code }, index, all) => code !== 'untrusted_proxy' || all.findIndex((one) => one.code === code) === index)
    .toSorted((one, other) => SEVERITIES.indexOf(one.severity) - SEVERITIES.indexOf(other.severity))
  const worst = warnings[0]?.severity ?? 'notice'
  const checked_at = new Date(context.now()).toISOString()
  return { status: worst === 'notice' ? 'ok' : worst, checked_at, warnings, processes, queues: backlog.queues }
}

/** The serious ones among `getSystem`'s warnings, for one small query. Every page of the panel asks. */
export async function findSeriousWarnings({ caller, config, pool }: Context): Promise<Warning[]> {
  requireStaff(caller, 'viewer')
  return checkReports(config, await loadProcesses(pool)).filter(({ severity }) => severity === 'serious')
}

function checkReports(config: Config, processes: ProcessView[]): Warning[] {
  return [...checkProcesses(processes), ...checkGates(processes), ...checkSettings(config, processes)]
}
