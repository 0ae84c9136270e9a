import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Code, CodeBlock, CopyField } from '@/components/ui/code'
import { findFirstSite } from '@/lib/licensing/first-run'
import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import type { SiteView } from '@/lib/licensing/site-schemas'
import { requireSetupStep } from '../guard'
import { Steps } from '../steps'

export const metadata: Metadata = { title: 'Your portal is ready' }

export default async function DoneStep(): Promise<ReactNode> {
  const context = await requireSetupStep('done')
  const { config, mailer } = context
  const site = await findFirstSite(context)
  return (
    <CardShell
      wide
      title="Your portal is ready"
      description="Here is what to do next."
      above={<Steps current="done" />}
    >
      <ol className="flex list-decimal flex-col gap-5 pl-5 marker:font-medium marker:text-muted">
        <Task title="See what you would have earned">
          <p>
            <Link className="link" href="/admin/replays">
              Replay an access log
            </Link>{' '}
            to see which AI crawlers already come, and what your plans would have charged them. Your site stays as it
            is.
          </p>
        </Task>
        {site && <SiteTasks site={site} gatewayPort={config.gatewayPort} />}
        <Task title="Send labs to your plans">
          <p>They sign up there, ask for a license and make their own keys.</p>
          <CopyField value={`${config.portalUrl}/`} label="address of your plans" />
        </Task>
      </ol>
      {!mailer && (
        <Callout title="No mail server is set">
          Notices wait in the outbox, and you pass on invitation and reset links yourself. Set <Code>SMTP_URL</Code> to
          have them mailed.
        </Callout>
      )}
      <div>
        <ButtonLink href="/admin" variant="primary">
          Open the admin panel
        </ButtonLink>
      </div>
    </CardShell>
  )
}

function SiteTasks({ site, gatewayPort }: { site: SiteView; gatewayPort: number }): ReactNode {
  const [host] = site.hosts
  const hostOption = host === 'localhost' ? '' : ` -H "Host: ${host}"`
  const settings = (
    <Link className="link" href={`/admin/sites/${site.slug}`}>
      the site’s settings
    </Link>
  )
  return (
    <>
      <Task title="Visit as a crawler">
        <p>Run this on the server. The visit shows in the admin panel within seconds.</p>
        <CodeBlock code={`curl -i -A GPTBot${hostOption} http://localhost:${gatewayPort}/`} label="test command" />
      </Task>
      <Task title="Send your traffic through the gateway">
        {site.origin === SAMPLE_ORIGIN ? (
          <p>When you have seen enough of the sample site, put your own host names and origin in {settings}.</p>
        ) : (
          <p>
            Have your proxy or load balancer pass <Code>{host}</Code> to port {gatewayPort}, and name it in{' '}
            <Code>TRUSTED_PROXIES</Code>.
          </p>
        )}
      </Task>
      <Task title="Start enforcing">
        <p>
          Once the would-be refusals look right, switch from shadow to enforce in {settings}. AI crawlers then need a
          license.
        </p>
      </Task>
    </>
  )
}

function Task({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <li className="pl-1">
      <p className="font-medium">{title}</p>
      <div className="mt-0.5 flex flex-col gap-2 leading-relaxed [&>p]:text-muted">{children}</div>
    </li>
  )
}
