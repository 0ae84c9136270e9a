import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { Code } from '@/components/ui/code'
import type { AirPayAccountView } from '@/lib/billing/airpay/status'

export function MethodsCard({ methods }: Pick<AirPayAccountView, 'methods'>): ReactNode {
  const others = methods.filter(({ allowed }) => !allowed)
  return (
    <Card title="Methods" description="What the payment page offers. No card is saved, so each renewal is paid anew.">
      <ul aria-label="Allowed methods" className="flex flex-wrap gap-2">
        {methods
          .filter(({ allowed }) => allowed)
          .map(({ id, name }) => (
            <li key={id}>
              <Badge tone="success">{name}</Badge>
            </li>
          ))}
      </ul>
      <p className="text-muted">
        <Code>AIRPAY_METHODS</Code> chooses them.
        {others.length > 0 && ` Your market also has ${others.map(({ id }) => id).join(', ')}.`}
      </p>
    </Card>
  )
}
