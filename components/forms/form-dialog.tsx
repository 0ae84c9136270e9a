import type { ReactNode } from 'react'
import { Dialog, type DialogProps } from '@/components/ui/dialog'
import { Form, type FormProps } from './form'

type FormDialogProps = Omit<DialogProps, 'children'> &
  Pick<FormProps, 'action' | 'submitVariant' | 'children'> & { submit: string }

/** A button that opens a form, which closes once it has succeeded. */
export function FormDialog({ action, submit, submitVariant, children, ...dialog }: FormDialogProps): ReactNode {
  return (
    <Dialog {...dialog}>
      <Form action={action} submit={submit} submitVariant={submitVariant}>
        {children}
      </Form>
    </Dialog>
  )
}

/** Asks before something destructive, and says what will stop working. */
export function ConfirmDialog({
  consequences,
  children,
  ...dialog
}: FormDialogProps & { consequences: string[] }): ReactNode {
  return (
    <FormDialog variant="danger" submitVariant="destructive" {...dialog}>
      <ul className="grid list-disc grid-cols-1 gap-1.5 pl-5 marker:text-muted">
        {consequences.map((consequence) => (
          <li key={consequence}>{consequence}</li>
        ))}
      </ul>
      {children}
    </FormDialog>
  )
}
