import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock } from '@/components/ui/code'
import type { SiteView } from '@/lib/licensing/site-schemas'
import type { Config } from '@/lib/platform/config'

export function GoLiveCard({ site, config }: { site: SiteView; config: Pick<Config, 'gatewayPort'> }): ReactNode {
  const gateway = `127.0.0.1:${config.gatewayPort}`
  return (
    <Card
      className="self-start"
      title="Point the site at the gateway"
      description="The gate sees only the requests that pass through it."
    >
      <ol className="grid list-decimal grid-cols-1 gap-5 pl-5 marker:font-medium marker:text-muted">
        <Step title="Try it as a crawler">
          <p>
            Run this where the gateway runs. It gets the page in shadow mode. Once you enforce, it gets what{' '}
            <Link className="link" prefetch={false} href={`/admin/crawlers/detail?site=${site.slug}&crawler=gptbot`}>
              the policy has for GPTBot
            </Link>
            : at first, a 401 or 402 that asks for a license.
          </p>
          <CodeBlock label="test command" code={`curl -i -A GPTBot -H 'Host: ${site.hosts[0]}' http://${gateway}/`} />
        </Step>
        <Step title="Send your traffic to it">
          <p>
            The gateway speaks plain HTTP. Have the proxy or load balancer that ends HTTPS pass requests on with their{' '}
            <Code>Host</Code> unchanged. With Caddy:
          </p>
          <CodeBlock label="Caddyfile" code={`${site.hosts.join(', ')} {\n  reverse_proxy ${gateway}\n}`} />
          <p>
            Or keep serving the site from nginx, Caddy or Traefik, and have it ask <Code>/.wayleave/auth</Code> about
            each request. Wayleave’s <Code>deploy/</Code> folder has whole configurations for both ways.
          </p>
        </Step>
        <Step title="Trust that proxy">
          <p>
            Put its address in the settings and restart, so that the gate learns each visitor’s address and whether it
            used HTTPS. Without the address, no crawler can be verified.
          </p>
          <CodeBlock label="setting" code="TRUSTED_PROXIES=127.0.0.1/32" />
        </Step>
      </ol>
    </Card>
  )
}

function Step({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <li className="pl-1">
      <h3 className="font-medium">{title}</h3>
      <div className="mt-0.5 flex flex-col gap-2 [&>p]:text-muted">{children}</div>
    </li>
  )
}
