import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { Select } from '@/components/ui/select'
import { switchLabAction } from '@/lib/identity/session-actions'

/** For someone who belongs to several customers. */
export function LabSwitch({ labs, currentId }: { labs: { id: string; name: string }[]; currentId: string }): ReactNode {
  return (
    <form key={currentId} action={switchLabAction} className="flex gap-1.5">
      <Select
        name="customer_id"
        aria-label="Lab"
        defaultValue={currentId}
        options={labs.map(({ id, name }) => ({ value: id, label: name }))}
        className="min-w-0 flex-1"
      />
      <Button type="submit">Switch</Button>
    </form>
  )
}
