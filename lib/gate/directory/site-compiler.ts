import { isDeepStrictEqual } from 'node:util'
import type { LocalOrigins } from '@/lib/catalog/origin/local-origins'
import { compileRobots } from '@/lib/crawlers/robots'
import { compileRestriction } from '@/lib/licensing/paths'
import { protocolsOfSite } from '@/lib/licensing/site-protocols'
import { siteUrl } from '@/lib/licensing/site-url'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import { decryptSecret } from '@/lib/platform/secrets'
import { inSlices } from '@/lib/platform/steps'
import { type Compiled, compileInSteps, compilePolicy } from '@/lib/policy/compile'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { PolicyEngine } from '@/lib/policy/engine'
import type { Policy, PolicySite } from '@/lib/policy/model'
import type { GateSite } from './model'
import type { SiteRow } from './rows'

export interface SiteCompilerParts {
  config: Pick<Config, 'secretKey' | 'gatewayPort'>
  localOrigins: Pick<LocalOrigins, 'find'>
  log: Log
}

const prepared = new WeakMap<SiteRow, Compiled>()

export type PolicyPreparer = (policy: Policy, site: Omit<PolicySite, 'mode'>) => Promise<void>

/** Spares `compileSite` the policy, which can take a second, by compiling it between the requests. */
export async function prepareSite(
  row: SiteRow,
  previous: GateSite | undefined,
  prepareFor: PolicyPreparer,
): Promise<void> {
  if (row.policy_text === null) return
  const names = namesOf(row)
  if (row.policy_text === previous?.policy_text) {
    if (!isDeepStrictEqual(names, namesOf(previous))) await prepareFor(previous.engine.policy, names)
    return
  }
  const compiled = await inSlices(compileInSteps(row.policy_text))
  prepared.set(row, compiled)
  if (compiled.policy) await prepareFor(compiled.policy, names)
}

function namesOf({ slug, hosts }: Pick<SiteRow, 'slug' | 'hosts'>): Omit<PolicySite, 'mode'> {
  return { id: slug, host: hosts[0] ?? '' }
}

/** Every change to any license reloads the sites, so what is slow to compile is kept from `previous` if it can be. */
export function compileSite(parts: SiteCompilerParts, row: SiteRow, previous: GateSite | undefined): GateSite {
  const policy = previous?.policy_text === row.policy_text ? previous.engine.policy : readPolicy(parts.log, row)
  const protocols = protocolsOfSite(row.protocols)
  const local = parts.localOrigins.find(row.origin)
  const originUrl = new URL(local?.url ?? row.origin)
  return {
    ...row,
    url: siteUrl(row, parts.config),
    protocols,
    isEncrypted: compileRestriction(protocols.encrypted_paths),
    originUrl,
    originAddress: originUrl.origin,
    originSecret: local ? local.secret : readOriginSecret(parts, row),
    engine: new PolicyEngine(policy, { ...namesOf(row), mode: row.mode }),
    robotsForbid: previous?.robots_text === row.robots_text ? previous.robotsForbid : compileRobots(row.robots_text),
  }
}

function readPolicy(log: Log, site: SiteRow): Policy {
  const { policy, problems } = prepared.get(site) ?? compilePolicy(site.policy_text ?? DEFAULT_POLICY)
  if (policy) return policy
  if (site.policy_text === null) throw new Error('The default policy does not compile')
  // Saving checks it, so another release saved this one. The site's readers must not pay for that.
  log.error({ site: site.slug, problems }, "the site's policy does not compile here, so the default one applies")
  return readPolicy(log, { ...site, policy_text: null })
}

function readOriginSecret({ config, log }: SiteCompilerParts, site: SiteRow): string | null {
  try {
    return site.origin_secret === null ? null : decryptSecret(config.secretKey, site.origin_secret)
  } catch {
    log.error({ site: site.slug }, "the site's shared secret was stored under another SECRET_KEY, and is not sent")
    return null
  }
}
