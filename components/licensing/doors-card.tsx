import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Code } from '@/components/ui/code'
import { isAllByRequest } from '@/lib/pricing/price'
import type { LicenseMoneyProps } from './license-money-props'
import { setAskFirstAction, setLiveOnlyAction } from './money-actions'

type DoorsProps = Pick<LicenseMoneyProps, 'license' | 'side' | 'canAct'>

/** The ways to use a license besides an API key. */
export function DoorsCard(props: DoorsProps): ReactNode {
  const { license, side } = props
  const base = `/${side}/licenses/${license.id}`
  return (
    <Card title="Open protocols" description="They share this license’s limits, ledger and invoice with its keys.">
      <ul className="flex flex-col divide-y">
        <Door
          title="License tokens"
          control={
            <ButtonLink size="sm" href={`${base}/clients`}>
              Clients
            </ButtonLink>
          }
        >
          A crawler that speaks RSL trades client credentials for short-lived tokens.
        </Door>
        <Door
          title="Signed requests"
          control={
            <ButtonLink size="sm" href={`${base}/signing-keys`}>
              Signing keys
            </ButtonLink>
          }
        >
          A crawler that signs with Web Bot Auth needs no secret from here.
        </Door>
        <Door
          title="Linked agents"
          control={
            <ButtonLink
              size="sm"
              href={side === 'admin' ? `/admin/agents?customer_id=${license.customer_id}` : '/dashboard/agents'}
            >
              Agents
            </ButtonLink>
          }
        >
          An assistant that a person has linked reads with their consent, and needs no key.
        </Door>
        {license.entitlement.delivery.bulk && <Bulk {...props} />}
        {isAllByRequest(license.price, license.entitlement.quota) && <AskFirst {...props} />}
      </ul>
    </Card>
  )
}

function Bulk({ license: { id, status, live_only }, canAct }: DoorsProps): ReactNode {
  const control = canAct && status !== 'ended' && (
    <ConfirmDialog
      trigger={live_only ? 'Switch on' : 'Switch off'}
      triggerLabel={`Switch ${live_only ? 'on' : 'off'} bulk delivery`}
      size="sm"
      variant="secondary"
      submitVariant="primary"
      title={`Switch ${live_only ? 'on' : 'off'} bulk delivery?`}
      consequences={[
        live_only
          ? 'Its members, keys and agents can order deliveries. Each post that is downloaded counts as one request.'
          : 'No delivery can be ordered or downloaded, not even one that is ready. Live access goes on.',
      ]}
      action={setLiveOnlyAction.bind(null, id, !live_only)}
      submit={live_only ? 'Switch on' : 'Switch off'}
    />
  )
  const badge = <Badge tone={live_only ? 'neutral' : 'success'}>{live_only ? 'Off' : 'On'}</Badge>
  return (
    <Door title={<>Bulk delivery {badge}</>} control={control}>
      {live_only
        ? 'This license has live access only. Its terms allow bulk delivery, and switching that on costs nothing.'
        : 'The catalog can be downloaded as files, with each post counted as one request.'}
    </Door>
  )
}

function AskFirst({ license, canAct }: DoorsProps): ReactNode {
  const isDemanded = license.entitlement.delivery.ask_first
  const isOn = isDemanded || license.ask_first
  const control = canAct && !isDemanded && license.status !== 'ended' && (
    <ConfirmDialog
      trigger={isOn ? 'Stop asking first' : 'Ask first'}
      size="sm"
      variant="secondary"
      submitVariant="primary"
      title={isOn ? 'Stop asking first?' : 'Ask before each charge?'}
      consequences={[
        isOn
          ? 'A request with no price header is served, and charged the price in the license’s terms.'
          : 'From the next request on, a crawler that sends no price header gets a 402 in place of the page.',
      ]}
      action={setAskFirstAction.bind(null, license.id, !isOn)}
      submit={isOn ? 'Stop asking' : 'Start asking'}
    />
  )
  const badge = <Badge tone={isOn ? 'success' : 'neutral'}>{isOn ? 'Asks first' : 'Does not ask first'}</Badge>
  return (
    <Door title={<>Pay per crawl {badge}</>} control={control}>
      {isDemanded && 'The terms require it. '}
      {isOn ? 'A 402 names each price, and a request accepts it with' : 'A request can still limit its own price with'}{' '}
      <Code>crawler-max-price</Code> or <Code>crawler-exact-price</Code>.
    </Door>
  )
}

function Door({ title, control, children }: { title: ReactNode; control: ReactNode; children: ReactNode }): ReactNode {
  return (
    <li className="flex flex-wrap items-center justify-between gap-x-6 gap-y-2 py-3 first:pt-0 last:pb-0">
      <div className="min-w-0 flex-1 basis-64">
        <p className="font-medium">{title}</p>
        <p className="text-muted">{children}</p>
      </div>
      {control}
    </li>
  )
}
