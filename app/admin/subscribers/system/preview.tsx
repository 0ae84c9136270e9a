import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import type { PreviewView } from '@/lib/subscribers/diagnosis'

export function Preview({ preview: { plan, explanation, values, expires_at } }: { preview: PreviewView }): ReactNode {
  return (
    <Callout tone={plan ? 'success' : 'warning'} title={explanation}>
      {values.length > 0 && <p className="wrap-anywhere">The field holds: {values.join(', ')}</p>}
      {expires_at && <p>Expiry: {formatTime(expires_at)}</p>}
    </Callout>
  )
}
