import type { ReactNode } from 'react'
import { CopyField } from '@/components/ui/code'

export function PayLink({ url }: { url: string }): ReactNode {
  return (
    <div className="flex flex-col gap-1.5">
      <p className="text-muted">Whoever pays can use this link, with no sign-in. It works until the invoice is paid.</p>
      <CopyField value={url} label="link to pay" />
    </div>
  )
}
