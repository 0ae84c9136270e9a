import type { Tone } from '@/components/ui/badge'
import type { Obstacle } from '@/lib/licensing/by-membership/standing'
import type { SubscriberView } from '@/lib/subscribers/schemas'

export const STATE_LABELS = { active: 'Active', lapsed: 'Lapsed', unlinked: 'Unlinked' }
export const STATE_TONES: Record<SubscriberView['state'], Tone> = {
  active: 'success',
  lapsed: 'warning',
  unlinked: 'neutral',
}

export const FAULT_LABELS: Record<NonNullable<SubscriberView['fault']>, string> = {
  unreachable: 'No answer',
  unreadable: 'Unreadable answer',
  client_refused: 'Our client was refused',
  link_lost: 'Must link again',
  revoked: 'Access revoked',
}

export const OBSTACLE_LABELS: Record<Obstacle, string> = {
  ended_by_publisher: 'You ended the license',
  suspended: 'You suspended the license',
  own_license: 'Holds this plan already',
  own_request: 'Has asked for this plan',
  plan_archived: 'The plan is archived',
}

export const SOURCE_LABELS = { userinfo: 'Userinfo', id_token: 'ID token', status_endpoint: 'Status endpoint' }
