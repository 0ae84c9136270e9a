import { folderOf, SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { isPublic } from '@/lib/platform/addresses'
import type { Services } from '@/lib/platform/context'
import { describe, fetchOnce, isSuccess } from './probe'
import type { Subject } from './survey'
import { failed, passed, unknown, type Verdict, warning } from './view'

const UNTOLD = 'Whether the origin is locked could not be told'

/** Asks the origin for the page as a crawler that has found its address would: without the shared secret. */
export async function judgeOrigin(services: Services, { site }: Subject, page: URL): Promise<Verdict> {
  if (site.origin === SAMPLE_ORIGIN) return passed('The origin is locked', 'Only the gate can reach the sample site.')
  if (folderOf(site.origin) !== null) return passed('The origin is locked', 'Only the gate serves this folder.')
  const url = new URL(site.origin)
  url.pathname = page.pathname
  if (url.origin === page.origin) {
    return unknown(
      UNTOLD,
      'The origin is the public address itself.',
      'Set the origin to your own server, behind the proxy.',
    )
  }
  const answer = await fetchOnce(services, url, {
    'user-agent': 'Wayleave connection test',
    ...(site.preserve_host && { host: page.host }),
  })
  const detail = `A request straight to ${site.origin}${site.has_origin_secret ? ', without the shared secret,' : ''} ${describe(answer)}`
  if (answer.status === 401 || answer.status === 403) return passed('The origin is locked', detail)
  if (!isSuccess(answer)) return unknown(UNTOLD, detail)

  const addresses = await services.outbound.resolve(url.hostname, 'operator').catch(() => [])
  const lock = site.has_origin_secret
    ? 'Have the origin refuse requests whose X-Wayleave-Secret is not the shared secret.'
    : 'Set a shared secret, and have the origin refuse requests without it.'
  if (addresses.some(isPublic)) {
    const advice = `${lock} A firewall that lets in only your own servers does as well, and cannot be seen from here.`
    return failed('Crawlers can go round the gate', `${detail} That address is public.`, advice)
  }
  if (site.has_origin_secret) return warning('The origin ignores the shared secret', detail, lock)
  const advice = `Make sure that it listens on no public address. If it must: ${lock.replace('Set', 'set')}`
  return unknown(
    'The origin is open, on a private address',
    `${detail} Whether it also has a public one cannot be seen from here.`,
    advice,
  )
}
