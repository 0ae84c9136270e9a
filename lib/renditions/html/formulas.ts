import { textOf } from './document'

/** Puts a formula's TeX in its place, as code. */
export function writeFormula(formula: Element): void {
  const given = formula.getAttribute('alttext') ?? textOf(formula.querySelector('annotation[encoding*=tex]'))
  const code = formula.ownerDocument.createElement('code')
  code.textContent = given || toTex(formula)
  // These hold the formula twice: once hidden, for screen readers, and once drawn.
  const holder = formula.closest('.katex, .mwe-math-element, mjx-container') ?? formula
  holder.replaceWith(code)
}

/** Only what would change the meaning if MathML's text were run together. */
function toTex(element: Element): string {
  const parts = [...element.children].map(toTex)
  const [first = '', second = '', third = ''] = parts
  switch (element.localName) {
    case 'msup':
    case 'mover':
      return `${first}^{${second}}`
    case 'msub':
    case 'munder':
      return `${first}_{${second}}`
    case 'msubsup':
    case 'munderover':
      return `${first}_{${second}}^{${third}}`
    case 'mfrac':
      return `\\frac{${first}}{${second}}`
    case 'msqrt':
      return `\\sqrt{${parts.join('')}}`
    case 'mroot':
      return `\\sqrt[${second}]{${first}}`
    case 'mtable':
      return parts.join(' \\\\ ')
    case 'mtr':
      return parts.join(' & ')
    case 'semantics':
      return first
    default:
      return parts.length > 0 ? parts.join('') : textOf(element)
  }
}
