"""Gas pipelines (Medeiros 2015, after Brito and de Almeida 2009). Internal."""
