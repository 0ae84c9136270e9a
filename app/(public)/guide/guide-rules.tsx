import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock } from '@/components/ui/code'
import { Table } from '@/components/ui/table'
import { USES } from '@/lib/licensing/entitlement'
import { errorBody } from '@/lib/platform/errors'
import { GuideSection } from './guide-section'

const HEADERS = [
  { name: 'X-API-Key', side: 'Request', text: 'Your key. Authorization: Bearer <key> works too.' },
  {
    name: 'X-Intended-Use',
    side: 'Request',
    text: `Optional: any of ${USES.join(', ')}. A use outside your license is refused, so a training crawler cannot run on the wrong key.`,
  },
  { name: 'X-RateLimit-Limit', side: 'Response', text: 'How many requests your bucket holds.' },
  { name: 'X-RateLimit-Remaining', side: 'Response', text: 'How many are left in it now.' },
  {
    name: 'X-Wayleave-Event-Id',
    side: 'Response',
    text: 'Names the request in its signed receipt and in your statement.',
  },
  { name: 'Retry-After', side: 'Response', text: 'With 429 and 503: the seconds to wait.' },
]

/** The parts of the guide that are the same for every site. */
export function GuideRules({ portalUrl }: { portalUrl: string }): ReactNode {
  const refusal = errorBody(portalUrl, { code: 'not_licensed', message: 'Your license does not cover this path.' })
  return (
    <>
      <GuideSection id="headers">
        <Card flush>
          <Table
            label="Headers"
            rows={HEADERS}
            rowKey={({ name }) => name}
            columns={[
              { header: 'Header', cell: ({ name }) => <code className="whitespace-nowrap">{name}</code> },
              { header: 'In the', cell: ({ side }) => <span className="whitespace-nowrap">{side}</span> },
              { header: 'Meaning', cell: ({ text }) => text },
            ]}
          />
        </Card>
      </GuideSection>
      <GuideSection id="limits">
        <p>
          The rate limit is a bucket. At 100 requests an hour you may spend all 100 at once, and one comes back every 36
          seconds. An empty bucket answers 429 <Code>rate_limited</Code>: wait the seconds in <Code>Retry-After</Code>.
        </p>
        <p>
          A quota counts billable requests in your license’s month, which runs in UTC from the moment it started. Past
          the quota, a plan either charges overage or answers 429 <Code>quota_exceeded</Code> until the next month. Both
          limits belong to the license, so more keys or more machines buy no more.
        </p>
      </GuideSection>
      <GuideSection id="billable">
        <p>
          Every 2xx answer is billable, 206 included, and also when you hang up midway. Its size is the body’s bytes as
          sent. A HEAD request, an OPTIONS request with an empty answer, a redirect, a 304, an error and a body that the
          site broke off are free, and use none of your quota. If your terms say that requests are counted on admission,
          one may count whatever the site answers.
        </p>
        <p>
          To check a page you already hold for free, send <Code>If-None-Match</Code> or <Code>If-Modified-Since</Code>.
          It still takes one request from the bucket.
        </p>
      </GuideSection>
      <GuideSection id="payment">
        <p>
          A 402 <Code>payment_required</Code> that names no price has one of three causes, and its message names which:
          the request would pass the month’s spending cap, the prepaid credit cannot pay for it, or an invoice is unpaid
          past its grace period. The request is not billed. Retrying does not help, so stop the crawl and tell a person.
          Your keys work again as soon as the cap is raised, the credit topped up or the invoice paid.
        </p>
        <p>
          Caps and credit count usage charges, after discounts and before tax, and not the base fee. A price per GB is
          known only once a response is sent, so the responses in flight can take you past the limit.
        </p>
        <p>
          While its balance cannot be checked, a capped or prepaid license gets 503 <Code>unavailable</Code>, so that it
          never spends more than you allowed. Wait the seconds in <Code>Retry-After</Code>, then try again.
        </p>
      </GuideSection>
      <GuideSection id="refusals">
        <p>
          A refusal is JSON with a stable code. The{' '}
          <Link className="link" href="/docs/errors">
            list of errors
          </Link>{' '}
          says what to do about each, and your dashboard shows the recent ones.
        </p>
        <CodeBlock code={JSON.stringify(refusal, null, 2)} label="example refusal" />
      </GuideSection>
    </>
  )
}
