import Link from 'next/link'
import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import type { FormAction } from '@/components/forms/result'
import { recheckAction, unlinkAction } from '@/components/subscribers/actions'
import { STATE_LABELS, STATE_TONES } from '@/components/subscribers/words'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatTime } from '@/components/ui/format'
import { Time } from '@/components/ui/time'
import type { Obstacle } from '@/lib/licensing/by-membership/standing'
import type { SubscriberView } from '@/lib/subscribers/schemas'
import type { PublicSystem } from '@/lib/subscribers/stored-system'
import { OutsideLink } from './outside-link'

interface LinkedProps {
  system: PublicSystem
  subscriber: SubscriberView
}

const OBSTACLE_WORDS: Record<Obstacle, string> = {
  ended_by_publisher: 'The publisher has ended the license that came with it. Ask the publisher about it.',
  suspended: 'The publisher has suspended the license that came with it. Ask the publisher about it.',
  own_license:
    'You hold this plan already, and that license stays as it is. If you cancel it, your membership takes over when it ends.',
  own_request:
    'You have asked for this plan yourself. Withdraw that request, and your membership gives it to you at no cost.',
  plan_archived: 'The plan that it would give is no longer offered. Ask the publisher about it.',
}

function needsNewLink({ fault }: SubscriberView): boolean {
  return fault === 'revoked' || fault === 'link_lost'
}

export function LinkedCard({ system, subscriber, link }: LinkedProps & { link: FormAction }): ReactNode {
  const { id, state, active_until, obstacle, license_id, plan_name, fault } = subscriber
  const isActive = state === 'active'
  const mustRelink = needsNewLink(subscriber)
  const renewUrl = active_until
    ? (system.manage_url ?? system.subscribe_url)
    : (system.subscribe_url ?? system.manage_url)
  return (
    <Card
      title={isActive && active_until ? `Linked, and active until ${formatTime(active_until)}` : 'Linked, but lapsed'}
      className="max-w-3xl"
      actions={
        <>
          <AutoRefresh />
          <Badge tone={STATE_TONES[state]}>{STATE_LABELS[state]}</Badge>
        </>
      }
    >
      <p>{explain({ system, subscriber })}</p>
      {obstacle && (
        <Callout tone={obstacle === 'own_license' ? 'neutral' : 'warning'}>{OBSTACLE_WORDS[obstacle]}</Callout>
      )}
      <FaultNotice system={system} subscriber={subscriber} />
      <DescriptionList>
        {license_id && (
          <Description term="License">
            <Link className="link" prefetch={false} href={`/dashboard/licenses/${license_id}`}>
              {plan_name ?? 'See it'}
            </Link>
          </Description>
        )}
        <Description term="Linked">
          <Time value={subscriber.linked_at} />
        </Description>
        <Description term="Last answer">
          <Time value={subscriber.answered_at} />
        </Description>
      </DescriptionList>
      <div className="flex flex-wrap gap-2">
        {mustRelink && (
          <ActionButton variant="primary" action={link}>
            Link again
          </ActionButton>
        )}
        {isActive && !mustRelink && (
          <ButtonLink variant="primary" href="/dashboard/agents">
            See your agents
          </ButtonLink>
        )}
        {isActive ? (
          <OutsideLink href={system.manage_url}>Manage membership</OutsideLink>
        ) : (
          <OutsideLink variant={fault ? 'secondary' : 'primary'} href={renewUrl}>
            {active_until ? 'Renew membership' : 'Become a member'}
          </OutsideLink>
        )}
        {!mustRelink && <ActionButton action={recheckAction.bind(null, id)}>Check again</ActionButton>}
        <ConfirmDialog
          trigger="Unlink"
          title="Unlink your membership?"
          consequences={[
            'The license that came with it stops at once, for your agents and any keys.',
            `Your membership of ${system.name} goes on, and so does what you pay for it.`,
            'You can link it again at any time.',
          ]}
          action={unlinkAction.bind(null, id)}
          submit="Unlink membership"
        />
      </div>
    </Card>
  )
}

function explain({ system: { name }, subscriber }: LinkedProps): string {
  const { state, plan_name, obstacle, expires_at, active_until, fault } = subscriber
  if (state === 'active') {
    const gives = `Your membership of ${name} ${obstacle ? 'is good for' : 'gives you'} the ${plan_name} plan, at no cost here.`
    if (fault) return gives
    return `${gives} ${expires_at ? 'When it renews, this date moves on by itself.' : 'It has no stated end, so this date moves on for as long as it lasts.'}`
  }
  const advice = fault
    ? ''
    : ` ${active_until ? 'Renew it' : 'Become a member'} and check again, or unlink to use another account.`
  return active_until
    ? `Your membership of ${name} has not given you a license since ${formatTime(active_until)}.${advice}`
    : `Your account at ${name} has no membership that gives a license here.${advice}`
}

function FaultNotice({ system: { name }, subscriber }: LinkedProps): ReactNode {
  const { fault, state, checked_at } = subscriber
  if (!fault) return null
  const holds = state === 'active' ? 'Your license holds until the date above. ' : ''
  if (needsNewLink(subscriber)) {
    return (
      <Callout
        tone="warning"
        title={
          fault === 'revoked'
            ? `${name} has withdrawn this portal’s access`
            : `This portal can no longer ask ${name} about you`
        }
      >
        {holds}Link again, so that your membership can be checked.
      </Callout>
    )
  }
  return (
    <Callout tone="warning" title={`${name} could not be asked on ${formatTime(checked_at)}`}>
      {holds}You need do nothing: the portal keeps trying.
    </Callout>
  )
}
