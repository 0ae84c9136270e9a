import { isPrivate, normaliseAddress } from '@/lib/platform/addresses'
import type { Config } from '@/lib/platform/config'
import type { ProcessView } from '../processes'
import type { Warning } from '../warnings'

/** A name with no dot, or under a suffix that is kept for private use. */
const PRIVATE_NAME = /^[^.]+\.?$|\.(?:localhost|local|internal|test|lan|home\.arpa)\.?$/

export function* checkSettings({ portalUrl, smtpUrl }: Config, processes: ProcessView[]): Generator<Warning> {
  const running = processes.filter(({ status }) => status === 'running')
  if (isPlainAndPublic(new URL(portalUrl))) {
    yield {
      code: 'portal_not_https',
      severity: 'serious',
      title: 'The portal is not served over HTTPS',
      meaning: `Passwords, sign-ins and new keys cross the network to ${portalUrl} in the clear.`,
      advice: 'Put a proxy with a certificate in front of it, and set `PORTAL_URL` to the https:// address.',
    }
  }

  // The portal sends the links that sign someone in, and the worker sends the rest.
  const isWorkerWithout = running.some(({ role, has_mail_server }) => role === 'worker' && !has_mail_server)
  if (!smtpUrl || isWorkerWithout) {
    yield {
      code: 'mail_unset',
      severity: smtpUrl ? 'warning' : 'notice',
      title: smtpUrl ? 'A worker has no mail server' : 'No mail server is set',
      meaning: `Invoices and notices to labs wait in the outbox${smtpUrl ? '' : ', and nobody can reset a password by mail'}.`,
      advice: 'Set `SMTP_URL` and `MAIL_FROM` for the portal and the worker, and restart.',
      href: '/admin/outbox',
    }
  }

  if (running.some(({ is_redis_embedded }) => is_redis_embedded)) {
    yield {
      code: 'redis_embedded',
      severity: 'notice',
      title: 'Redis is embedded',
      meaning:
        'That suits one machine. Without `redis-server` installed, a slower one written in JavaScript stands in.',
      advice: 'For heavy traffic, or before you add a second machine, run Redis yourself and set `REDIS_URL`.',
    }
  }
}

function isPlainAndPublic({ protocol, hostname }: URL): boolean {
  const address = normaliseAddress(hostname)
  return protocol === 'http:' && !(address ? isPrivate(address) : PRIVATE_NAME.test(hostname))
}
